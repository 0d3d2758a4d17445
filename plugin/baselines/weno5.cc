#include "baselines/classical_scheme.h"
#include "baselines/factory.h"
#include "baselines/weno5_faces.h"
#include "compatibility/format.h"

#include <holistic/errors.h>

namespace holistic {

namespace {

constexpr double weno5_advection_bound = 1.59;
/// It is 16/15 where the field is smooth, but a shock selects the one-sided stencils.
constexpr double upwind_damping = 2.5;

class Weno5Scheme final : public ClassicalScheme {
public:
  Weno5Scheme(const LineProblem &problem, WenoWeights weights)
      : ClassicalScheme(problem, {Form::finite_volume, Weno5Flux::radius, Weno5Faces::diffusion_order,
                                  weno5_advection_bound, upwind_damping}),
        faces(problem, layout(), weights) {
    if (problem.forcing)
      source = forcing()->project({problem.domain, forcing_window(), {Functional::cell_average()}});
  }

  std::string kernel_name() const override { return fmt::format("weno5 {}", name(isa)); }

private:
  void apply_stencil(const LineBlock &block, double *out) override { faces(block, out); }
  void project_forcing(double t, Fields &fields) override { source->evaluate(t, fields); }
  bool computes_forcing_in_parts() const override { return source->evaluates_parts(); }

  // A line with van Leer's limited slope, so that a picture shows no overshoot that the averages lack.
  double interpolate(const double *u, double fraction) const override {
    const double behind = u[0] - u[-1];
    const double ahead = u[1] - u[0];
    return u[0] + (behind * ahead > 0 ? 2 * behind * ahead / (behind + ahead) : 0) * (fraction - 0.5);
  }

  Weno5Faces faces;
  std::unique_ptr<ProjectedSource> source;
};

} // namespace

std::unique_ptr<LineScheme> make_weno5_scheme(const LineProblem &problem, WenoWeights weights) {
  if (!problem.pde.flux || !as_constant(problem.pde.forcing_factor))
    throw InputError(
        "weno5 needs a conservation law, whose right side is an x-derivative and whose forcing does "
        "not depend on u; finite-difference takes any equation");
  return std::make_unique<Weno5Scheme>(problem, weights);
}

} // namespace holistic
