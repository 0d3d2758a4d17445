#include "operators/baselines/weno5_flux.h"

namespace holistic {

namespace {

FieldPolynomial part_of(FieldPolynomial flux, bool with_slope) {
  std::erase_if(flux, [with_slope](const auto &term) { return (term.first[1] > 0) != with_slope; });
  return flux;
}

} // namespace

Weno5Flux::Weno5Flux(const FieldPolynomial &flux, double spacing)
    : inverse_spacing(1 / spacing), quadratic(as_quadratic(flux)), advective(part_of(flux, false)),
      speed(partial_derivative(part_of(flux, false), 0)), diffusive(part_of(flux, true)) {}

void Weno5Flux::operator()(const double *u, std::size_t n_faces, double *out) const {
  const auto kernel = HOLISTIC_DISPATCH(isa, weno5_fluxes);
  kernel(
      {inverse_spacing, quadratic ? &*quadratic : nullptr, advective.list(), speed.list(), diffusive.list()},
      u, n_faces, out);
}

} // namespace holistic
