#include "tensor/oblique_diffusion.h"

#include "formulas/calculus.h"

namespace holistic {

bool diffuses_obliquely(const Problem &problem, std::size_t field) {
  return std::ranges::any_of(problem.system.equations[field].terms, [&](const RateTerm &term) {
    return term.gradient_flux_axis() &&
           std::ranges::any_of(term.value.field_symbols(), [&](const Symbol &symbol) {
             return symbol.index == field && total(symbol.orders) == 1 && symbol.orders != term.orders;
           });
  });
}

// It stays well below the field's own diffusion, which sets the stable step.
Formula blurring_flux(const Problem &problem, std::size_t field, std::size_t axis) {
  const double width = 1.25 * problem.axes[axis].spacing(), time = problem.frame_interval / 4;
  const Formula age = Formula(Symbol::coordinate(time_coordinate)) + (time - problem.start_time);
  const Symbol gradient = Symbol::field(field, along(axis));
  Formula trace;
  for (std::size_t a = 0; a < problem.axes.size(); ++a)
    trace =
        trace + partial(problem.system.equations[field].diffusive_flux(a), Symbol::field(field, along(a))) *
                    std::pow(problem.axes[axis].spacing() / problem.axes[a].spacing(), 2);
  // The factor of position is evaluated only once, if it stands apart from that of time.
  return Formula("/", {time * time, age * age}) *
         (Formula("min", {width * width / time / 2, 0.125 * trace}) * gradient);
}

} // namespace holistic
