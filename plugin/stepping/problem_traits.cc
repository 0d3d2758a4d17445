#include "stepping/problem_traits.h"

#include "schemes/diagnostics.h"
#include "schemes/stiff_part.h"

#include <algorithm>

namespace holistic {

namespace {

RateTraits::Noise noise_of(const Problem &problem, const Scheme &scheme, const SchemeMaker &make) {
  const SubgridMemory *memory = scheme.offers().memory;
  const double step = problem.forcing->noise_step().value();
  RateTraits::Noise noise{step, memory ? memory->noise_tick().value_or(step) : step};
  if (problem.forcing->is_ito() && multiplies_forcing(problem.pde)) {
    Problem quiet = problem;
    quiet.forcing = nullptr;
    noise.make_unforced = [quiet, memory, make]() -> std::unique_ptr<OdeSystem> {
      std::unique_ptr<Scheme> unforced = make(quiet);
      if (memory)
        unforced->offers().memory->return_to({memory->start().time});
      return unforced;
    };
  }
  return noise;
}

} // namespace

std::vector<Variation> variations_of(const Problem &problem) {
  std::vector<Variation> all =
      problem.forcing ? problem.forcing->variations(problem.domain) : std::vector<Variation>{};
  if (const auto &ends = problem.domain.boundaries)
    for (const BoundaryCondition *end : {&ends->left, &ends->right})
      std::ranges::move(variations_of(end->data), std::back_inserter(all));
  return all;
}

RateTraits traits_of(const Problem &problem, const Scheme &scheme, const SchemeMaker &make) {
  const Domain &domain = problem.domain;
  RateTraits traits;
  traits.is_autonomous = !problem.forcing && domain.periodic();
  if (problem.forcing)
    traits.forcing_rate = Schedule(problem.forcing->variations(domain)).steady_rate();
  if (const double diffusivity =
          Coefficients(problem.pde).within({problem.initial_range.value_or(Interval{})}).diffusivity;
      diffusivity > 0)
    traits.diffusion_time = std::pow(domain.spacing(), 2) / diffusivity;
  traits.stiff_part_varies = is_quasi_linear(problem.pde);
  traits.walls_move_stiff_part = traits.stiff_part_varies && has_unsteady_wall(domain);
  traits.with_wall_values = [domain](Interval range, double t) {
    return with_boundary_values(range, domain, t);
  };
  if (problem.forcing && problem.forcing->is_stochastic())
    traits.noise = noise_of(problem, scheme, make);
  return traits;
}

} // namespace holistic
