#include "series/front_flux.h"

#include "series/blend_kernels.h"

#include <algorithm>
#include <array>

namespace holistic {

namespace {

LineProblem without_diffusive_flux(LineProblem problem) {
  std::erase_if(*problem.pde.flux, [](const auto &term) { return term.first[1] > 0; });
  return problem;
}

} // namespace

// WENO-Z's weights would be sharper, but they overshoot several times as far where jumps are a few cells
// apart.
FrontFlux::FrontFlux(const LineProblem &problem, double viscosity)
    : advection(without_diffusive_flux(problem)), coefficients(1),
      diffusive_speed(viscosity / problem.domain.spacing()) {
  for (const auto &[powers, coefficient] : *problem.pde.flux)
    if (powers[1] == 0) {
      const std::size_t power = static_cast<std::size_t>(powers[0]);
      coefficients.resize(std::max(coefficients.size(), power + 1));
      coefficients[power] = coefficient;
    }
}

void FrontFlux::operator()(const double *u, std::size_t n_faces, double *out) const {
  advection(u, n_faces, out);
  const ViscousLaw law{coefficients.data(), static_cast<int>(coefficients.size()) - 1, diffusive_speed};
  HOLISTIC_DISPATCH(isa, add_diffusion_and_fronts)(law, u, n_faces, out);
}

// A jump that is pressed against the wall is a layer, whose outer value holds half a cell from the nearest
// centre. One that moves inwards soon leaves the wall, and so steep a slope would add too much mass behind
// it.
double FrontFlux::at_wall(const double *u, int inward) const {
  double value = 0;
  double jump_speed = 0;
  for (std::size_t power = coefficients.size(); power-- > 0;) {
    jump_speed = jump_speed * u[0] + value;
    value = value * u[-1] + coefficients[power];
  }
  const double leaving = std::clamp(inward * jump_speed / diffusive_speed, 0., 1.);
  std::array<double, simd_padding> carried{};
  advection(u, 1, carried.data());
  return carried[0] - (2 - leaving) * diffusive_speed * (u[0] - u[-1]);
}

} // namespace holistic
