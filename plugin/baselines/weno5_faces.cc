#include "baselines/weno5_faces.h"

#include <algorithm>
#include <cmath>

namespace holistic {

Weno5Faces::Weno5Faces(const LineProblem &problem, const Layout &layout, WenoWeights weights)
    : spacing(layout.domain.spacing()), flux(*problem.pde.flux), speed(advection_speed(problem.pde)),
      diffusion(diffusivity(problem.pde)), interior(problem, weights),
      ends(layout.domain, layout.form, diffusion_order, Weno5Flux::radius) {}

void Weno5Faces::operator()(const LineBlock &block, double *out) {
  interior(ends.with_ghosts(block), block.points.size + 1, out);
  for (const DomainEnd &end : ends) {
    const std::int64_t cell = end.point_at(0) - block.points.first;
    const std::int64_t face = end.inward > 0 ? cell : cell + 1;
    if (face >= 0 && face <= static_cast<std::int64_t>(block.points.size))
      out[face] = boundary_flux(end, block.time, block.u + cell);
  }
}

// Where the flow leaves through a layer thinner than a cell, it carries the cell's value out.
double Weno5Faces::boundary_flux(const DomainEnd &end, double t, const double *cell) const {
  const double datum = end.condition.data(t);
  const double u = end.value(end.boundary_value, datum, cell);
  const double u_x = end.value(end.boundary_slope, datum, cell);
  const double mean = (u + *cell) / 2;
  const double outflow = -end.inward * evaluate(speed, mean) * spacing / evaluate(diffusion, mean);
  const double carried = std::lerp(u, *cell, outflow > 2 ? std::min(outflow / 2 - 1, 1.) : 0);
  return evaluate(flux, carried) + (evaluate(flux, u, u_x) - evaluate(flux, u));
}

} // namespace holistic
