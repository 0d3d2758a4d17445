#include "simulation/warnings.h"

#include "compatibility/format.h"
#include "simulation/multiplied_forcing.h"
#include "stepping/explicit_steppers.h"

#include <algorithm>
#include <cmath>
#include <iterator>

namespace holistic {

namespace {

/// Under white noise no error estimate would tell of these.
std::vector<std::string> multiplied_noise_warnings(const Setup &setup, const Simulation &simulation) {
  const Case &problem = simulation.problem();
  Scheme &scheme = simulation.scheme();
  std::vector<std::string> slips;
  const double limit = step_to_follow(2 * setup.time.stepping.pace, problem, scheme, simulation.state());
  if (const auto step = simulation.fixed_step(); step && *step > limit)
    slips.push_back(fmt::format("time.step: {:g} is too long to follow a forcing that multiplies the field; "
                                "shorten it to under {:.3g}, or start afresh with auto",
                                *step, limit));
  // At this ratio, differences on a line get the growth of the variance wrong by about 4%. A box has no limit
  // to miss.
  constexpr double largest_ratio = 0.4;
  if (const auto noise = problem.traits(scheme).noise;
      noise && problem.facts.axes.size() == 1 &&
      noise->rate > largest_ratio * scheme.spectral_bounds(0, simulation.state()).decay)
    slips.emplace_back("forcing: the noise multiplies the field faster than diffusion crosses an element, so "
                       "the variance will be too small; use more elements");
  return slips;
}

} // namespace

std::vector<std::string> likely_slips(const Setup &setup, const Simulation &simulation) {
  const Case::Facts &facts = simulation.problem().facts;
  Setup whole = setup;
  whole.time.stepping.step = simulation.fixed_step();
  std::vector<std::string> slips = facts.axes.front().n_elements == setup.domain.n_elements
                                       ? simulation.problem().warnings()
                                       : make_case(whole, facts.communicator)->warnings();
  if (setup.n_members && !facts.is_forced)
    slips.emplace_back("ensemble: without a forcing, all members are the same");
  if (const auto step = simulation.fixed_step(); step && *step > simulation.stability_limit())
    slips.push_back(
        fmt::format("time.step: {:g} is beyond the stability limit of {}, about {:.3g}; shorten it, set it "
                    "to auto, or use time.method: imex",
                    *step, simulation.method().name, simulation.stability_limit()));
  if (facts.is_stochastic && multiplies_forcing(setup))
    std::ranges::move(multiplied_noise_warnings(setup, simulation), std::back_inserter(slips));
  if (const auto step = simulation.fixed_step(); step && !setup.time.stepping.method &&
                                                 !setup.scheme.medium &&
                                                 simulation.method().diffusion == Diffusion::solved)
    if (const double limit = rk4_stability_limit(simulation.scheme().spectral_bounds(0, simulation.state()));
        *step > limit)
      slips.push_back(fmt::format("time.step: {0:g} is beyond the stability limit of rk4, about {1:.3g}, so "
                                  "the run takes {2}; if you mean that, set time.method: {2}",
                                  *step, limit, simulation.method().name));
  return slips;
}

std::optional<std::string> cell_reynolds_warning(const Setup &setup, const Simulation &simulation,
                                                 double reynolds) {
  const double limit = simulation.diagnostics().cell_reynolds_limit;
  if (reynolds <= limit)
    return std::nullopt;
  if (setup.scheme.medium)
    return fmt::format(
        "the Péclet number of a cell of the lattice is up to {:.3g}. Above {:g} its advection is upwind, "
        "which smears the field there; a scheme.refinement {:.0f} times as large would prevent that",
        reynolds, limit, std::ceil(reynolds / limit));
  return fmt::format(
      "the cell Reynolds number is {:.3g} at t = {:g}, and this scheme bears {:.3g}; expect large "
      "errors or a blow-up with fewer than {} elements",
      reynolds, simulation.clock().time(), limit, describe_elements(setup.axes(), reynolds / limit));
}

} // namespace holistic
