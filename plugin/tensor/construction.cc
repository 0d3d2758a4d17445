#include "formulas/calculus.h"
#include "formulas/raster.h"
#include "problem/couplings.h"
#include "problem/scales.h"
#include "support/infinity.h"
#include "tensor/factory.h"
#include "tensor/oblique_diffusion.h"
#include "tensor/warnings.h"

#include <algorithm>

namespace holistic {

namespace {

/// Whether its coefficients are smooth, and fine all over the box. A finer grid then serves as well as a
/// lattice.
bool is_wavy(const Formula &formula, const Problem &problem) {
  return std::ranges::all_of(given_parts(formula), [&](const Formula &part) {
    // The tails of a peak are rough too, but not on elements that nearly resolve it.
    std::vector<Axis> axes = problem.axes;
    const std::optional<Roughness> radians = problem.roughness(part);
    for (std::size_t axis = 0; radians && axis < axes.size(); ++axis) {
      if (may_jump(part, axis) || (*radians)[axis] > 1e4)
        return false;
      axes[axis].n_elements *= std::llround(std::ceil(((*radians)[axis] + 1) / radians_of_jump));
    }
    return !radians || is_widespread(*formula_profile(part.expression()), axes);
  });
}

} // namespace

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
      if ((is_hidden(term, problem) && (term.order() > 1 || !is_wavy(term.value, problem))) ||
          std::ranges::any_of(term.value.field_symbols(), varies))
        error = 0.3;
    }
  return error;
}

// A smooth field in a linear flow stays smooth, and is far better off without the damping.
std::optional<Level> TensorConstruction::next_level(const Problem &problem, Level level,
                                                    const Shortfall &shortfall) const {
  Level next = *BoxConstruction::next_level(problem, level, shortfall);
  const std::vector<Axis> axes = BoxConstruction::at(problem, next).axes;
  for (std::size_t field = 0; field < problem.n_fields(); ++field)
    if (shortfall.has_jumps && diffuses_obliquely(problem, field))
      next.remedy = std::max(next.remedy, Level::mended);
  for (std::size_t axis = 0; axis < axes.size(); ++axis)
    if (const Formula speed = speed_along(problem, axis);
        !speed.is_zero() && (!speed.is_given() || !axes[axis].periodic || starts_rough(problem, axis)) &&
        axes[axis].spacing() > 4 * shortfall.jump_width[axis])
      next.remedy =
          std::max(next.remedy, shortfall.has_jumps && !speed.is_given() ? Level::fallback : Level::mended);
  return next;
}

Approach TensorConstruction::at(const Problem &problem, const Level &level) const {
  Approach approach = BoxConstruction::at(problem, level);
  TensorOptions own{level.remedy == Level::fallback ? 1 : options.width, options.quadrature_points,
                    level.remedy != Level::none};
  // More points cost five times as much, and gain less than a slightly finer grid.
  if (level.is_chosen && !own.quadrature_points)
    own.quadrature_points = 1;
  approach.construction = std::make_shared<TensorConstruction>(own);
  return approach;
}

} // namespace holistic
