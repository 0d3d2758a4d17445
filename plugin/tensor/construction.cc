#include "formulas/calculus.h"
#include "formulas/raster.h"
#include "support/infinity.h"
#include "tensor/factory.h"
#include "tensor/warnings.h"

#include <algorithm>

namespace holistic {

std::optional<Obstacle> TensorConstruction::obstacle(const Problem &problem) const {
  if (options.width > 4)
    return Obstacle{"width", "the tensor closure has a width of at most 4"};
  if (options.quadrature_points > 8)
    return Obstacle{"quadrature_points", "the tensor closure has at most 8"};
  return BoxConstruction::obstacle(problem);
}

// Grid values only sample a coefficient. Even a smooth diffusivity shapes the field between them.
double TensorConstruction::expected_error(const Problem &problem) const {
  double error = BoxConstruction::expected_error(problem);
  for (const FieldEquation &equation : problem.system.equations)
    for (const RateTerm &term : equation.terms) {
      if (std::ranges::any_of(given_parts(term.value),
                              [](const Formula &part) { return !rasters_in(part.expression()).empty(); }))
        return infinity;
      const auto varies = [&](const Symbol &symbol) {
        return total(term.orders + symbol.orders) == 2 && partial(term.value, symbol).depends_on_position();
      };
      if (is_hidden(term, problem) || std::ranges::any_of(term.value.field_symbols(), varies))
        error = 0.3;
    }
  return error;
}

} // namespace holistic
