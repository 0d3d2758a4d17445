#include "formulas/expression_structure.h"
#include "formulas/pde.h"
#include "formulas/system.h"
#include "input.h"

using namespace holistic;

// The first letter chooses the reader.
void read_input(const std::string &text) {
  const std::string formula = text.substr(text.empty() ? 0 : 1);
  if (text.starts_with('g')) {
    make_pde(system_of(GeneralEquation{formula, {{"a", 2}}}));
  } else if (text.starts_with('c')) {
    make_pde(system_of(ConservationLaw{formula, {{"a", 2}}}));
  } else if (text.starts_with('s')) {
    parse_equation(formula, 0, {{"u", "v"}, {true, false}, {{"a", 2}}, {{"k", "1 + u*b"}, {"b", "sin(x)"}}});
  } else {
    const Expression expression(formula);
    expression(0.3, 0.7);
    as_plane_waves(expression);
    separate(expression, 8);
  }
}
