#include "simulation/recipes.h"

namespace holistic {

namespace {

const Registration<InitialRecipe>
    kind("expression", "A formula in x.", [](Parameters &keys) -> InitialRecipe {
      const Expression field = read_expression(keys, "expression", "0", "u(x, 0). Any t in it is 0.");
      return [field](const Domain &) -> SpaceTimeFunction {
        return [field](std::span<const double> x, double t, std::span<double> values) {
          field.evaluate(x, t, values);
        };
      };
    });

} // namespace

} // namespace holistic
