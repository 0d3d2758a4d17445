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

InitialRecipe read_steady_start(Parameters &keys) {
  const std::vector<Expression> formulas =
      read_field_formulas(keys, "expression", "0",
                          "The field that leads to it. It decides between several steady states, and sets "
                          "the total between closed walls.");
  return {[formulas](const DataContext &context) { return formula_data(formulas[context.field]); }, true};
}

const Registration<InitialRecipe> initial_steady("steady", "The steady state for the data at t = 0.",
                                                 read_steady_start);

const Registration<InitialRecipe> initial_formulas("expression", "A formula in position.", read_formulas);

} // namespace

} // namespace holistic
