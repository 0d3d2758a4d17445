#include "operators/baselines/classical_scheme.h"
#include "operators/baselines/factory.h"
#include "operators/baselines/weno5_flux.h"

#include <holistic/errors.h>

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

namespace holistic {

namespace {

constexpr double advection_bound = 1.59;
/// It is 16/15 where the field is smooth, but a shock selects the one-sided stencils.
constexpr double upwind_damping = 2.5;

class Weno5Scheme final : public ClassicalScheme {
public:
  Weno5Scheme(const Problem &problem, const FieldPolynomial &flux)
      : ClassicalScheme(problem,
                        {Form::finite_volume, Weno5Flux::radius, 4, advection_bound, upwind_damping}),
        flux(flux), speed(advection_speed(problem.pde)), diffusion(diffusivity(problem.pde)),
        numerical_flux(flux, problem.domain.spacing()) {
    if (problem.forcing)
      source = forcing()->project({problem.domain, forcing_window(), {Functional::cell_average()}});
  }

  std::string kernel_name() const override { return fmt::format("weno5 {}", name(isa)); }

private:
  void apply_stencil(const Block &block, double *out) override {
    numerical_flux(block.u, block.points.size + 1, out);
    for (const DomainEnd &end : ends)
      if (const std::int64_t cell = end.point_at(0) - block.points.first;
          cell >= 0 && end.point_at(0) < block.points.end())
        out[end.inward > 0 ? cell : cell + 1] = boundary_flux(end, block.time, block.u + cell);
  }

  // Where the flow leaves through a layer thinner than a cell, it carries the cell's value out.
  double boundary_flux(const DomainEnd &end, double t, const double *cell) const {
    const double datum = end.condition.data(t);
    const double u = end.value(end.boundary_value, datum, cell);
    const double u_x = end.value(end.boundary_slope, datum, cell);
    const double mean = (u + *cell) / 2;
    const double outflow = -end.inward * holistic::evaluate(speed, mean) * problem.domain.spacing() /
                           holistic::evaluate(diffusion, mean);
    const double carried = std::lerp(u, *cell, outflow > 2 ? std::min(outflow / 2 - 1, 1.) : 0);
    return holistic::evaluate(flux, carried) +
           (holistic::evaluate(flux, u, u_x) - holistic::evaluate(flux, u));
  }

  void project_forcing(double t, Fields &fields) override { source->evaluate(t, fields); }

  // A line with van Leer's limited slope, so that a picture shows no overshoot that the averages lack.
  double interpolate(const double *u, double fraction) const override {
    const double behind = u[0] - u[-1];
    const double ahead = u[1] - u[0];
    return u[0] + (behind * ahead > 0 ? 2 * behind * ahead / (behind + ahead) : 0) * (fraction - 0.5);
  }

  FieldPolynomial flux, speed, diffusion;
  Weno5Flux numerical_flux;
  std::unique_ptr<ProjectedSource> source;
};

} // namespace

std::unique_ptr<Scheme> make_weno5_scheme(const Problem &problem) {
  if (!problem.pde.flux || !as_constant(problem.pde.forcing_factor))
    throw InputError(
        "weno5 needs a conservation law, whose right side is an x-derivative and whose forcing does "
        "not depend on u; finite-difference takes any equation");
  return std::make_unique<Weno5Scheme>(problem, *problem.pde.flux);
}

} // namespace holistic
