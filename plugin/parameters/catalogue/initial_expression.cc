#include "parameters/recipes.h"

namespace holistic {

namespace {

const Registration<InitialRecipe>
    kind("expression", "A formula in x.", [](Parameters &keys) -> InitialRecipe {
      const Expression field = read_expression(keys, "expression", "0", "u(x, 0). Any t in it is 0.");
      return [field](const Domain &) { return SpaceTimeFunction(field); };
    });

} // namespace

} // namespace holistic
