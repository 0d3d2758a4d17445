#include "frontends/parameters/recipes.h"

#include <vector>

namespace holistic {

namespace {

InitialRecipe read_formulas(Parameters &keys) {
  const std::vector<Expression> formulas =
      read_field_formulas(keys, "expression", "0",
                          "The field at t = 0; or a map of one for each, in which a field that is left out "
                          "is 0. Any t in it is 0.");
  return {[formulas](const DataContext &context) { return formula_data(formulas[context.field]); }};
}

const Registration<InitialRecipe> initial_formulas("expression", "A formula in position.", read_formulas);

} // namespace

} // namespace holistic
