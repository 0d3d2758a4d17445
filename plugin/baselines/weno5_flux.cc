#include "baselines/weno5_flux.h"

namespace holistic {

namespace {

FieldPolynomial part_of(FieldPolynomial flux, bool with_slope) {
  std::erase_if(flux, [with_slope](const auto &term) { return (term.first[1] > 0) != with_slope; });
  return flux;
}

/// The size of the field's variations, beside which WENO5 judges what is smooth. A field at rest takes it
/// from the equation: the change of u that makes the cell Reynolds number 5, where the choice starts to
/// matter.
double typical_size(const LineProblem &problem) {
  const Interval start = problem.initial_range.value_or(Interval{});
  if (start.width() > 0)
    return start.width() / 2;
  const double speed = 5 * evaluate(diffusivity(problem.pde), start.low) / problem.domain.spacing();
  double size = start.magnitude() > 0 ? start.magnitude() : std::numeric_limits<double>::infinity();
  for (const auto &[powers, coefficient] : advection_speed(problem.pde))
    if (powers[0] > 0 && coefficient != 0 && speed > 0)
      size = std::min(size, std::pow(speed / std::abs(coefficient), 1. / powers[0]));
  return size;
}

} // namespace

Weno5Flux::Weno5Flux(const LineProblem &problem, WenoWeights weights)
    : weights(weights), inverse_spacing(1 / problem.domain.spacing()),
      inverse_size(1 / typical_size(problem)), quadratic(as_quadratic(*problem.pde.flux)),
      advective(part_of(*problem.pde.flux, false)),
      speed(partial_derivative(part_of(*problem.pde.flux, false), 0)),
      diffusive(part_of(*problem.pde.flux, true)) {}

void Weno5Flux::operator()(const double *u, std::size_t n_faces, double *out) const {
  const auto kernel = HOLISTIC_DISPATCH(isa, weno5_fluxes);
  kernel({weights, inverse_spacing, inverse_size, quadratic ? &*quadratic : nullptr, advective.list(),
          speed.list(), diffusive.list()},
         u, n_faces, out);
}

} // namespace holistic
