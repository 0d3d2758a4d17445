#include "frontends/run/warnings.h"

#include "compatibility/format.h"
#include "frontends/parameters/task.h"
#include "stepping/explicit_steppers.h"

#include <algorithm>
#include <cmath>
#include <iterator>

namespace holistic {

namespace {

/// Under white noise no error estimate would tell of these.
std::vector<std::string> multiplied_noise_warnings(const Setup &setup, const Simulation &simulation) {

  Scheme &scheme = simulation.scheme();
  std::vector<std::string> warnings;
  const double limit = step_to_follow(2 * setup.time.stepping.pace,
                                      simulation.trajectory().discretisation.dynamics, simulation.state());
  if (const auto step = simulation.fixed_step(); step && *step > limit)
    warnings.push_back(
        fmt::format("time.step: {:g} is too long to follow a forcing that multiplies the field; "
                    "shorten it to under {:.3g}, or start afresh with auto",
                    *step, limit));
  // At this ratio, differences on a line get the growth of the variance wrong by about 4%. A box has no limit
  // to miss.
  constexpr double largest_ratio = 0.4;
  if (const auto &noise = simulation.traits().noise;
      noise && setup.axes().size() == 1 &&
      noise->rate > largest_ratio * scheme.spectral_bounds(0, simulation.state()).decay)
    warnings.emplace_back(
        "forcing: the noise multiplies the field faster than diffusion crosses an element, so "
        "the variance will be too small; use more elements");
  return warnings;
}

} // namespace

std::vector<std::string> likely_mistakes(const Setup &setup, const Simulation &simulation) {
  const Problem &problem = simulation.problem();
  const bool is_whole = problem.axes == setup.axes();
  std::vector<std::string> warnings =
      warnings_of(is_whole ? problem : setup.problem(), *setup.construction(), !setup.plan);
  if (is_whole)
    std::ranges::copy(simulation.scheme().warnings, std::back_inserter(warnings));
  if (setup.n_members && !problem.is_forced())
    warnings.emplace_back("ensemble: without a forcing, all members are the same");
  if (const auto step = simulation.fixed_step(); step && *step > simulation.stability_limit())
    warnings.push_back(
        fmt::format("time.step: {:g} is beyond the stability limit of {}, about {:.3g}; shorten it, set it "
                    "to auto, or use time.method: imex",
                    *step, simulation.method().name, simulation.stability_limit()));
  if (problem.is_stochastic() && problem.multiplies_forcing())
    std::ranges::move(multiplied_noise_warnings(setup, simulation), std::back_inserter(warnings));
  if (const auto step = simulation.fixed_step(); step && !setup.time.stepping.method &&
                                                 !simulation.scheme().offers().split &&
                                                 simulation.method().diffusion == Diffusion::solved)
    if (const double limit = rk4_stability_limit(simulation.scheme().spectral_bounds(0, simulation.state()));
        *step > limit)
      warnings.push_back(
          fmt::format("time.step: {0:g} is beyond the stability limit of rk4, about {1:.3g}, so "
                      "the run takes {2}; if you mean that, set time.method: {2}",
                      *step, limit, simulation.method().name));
  return warnings;
}

std::optional<std::string> cell_reynolds_warning(const Setup &setup, const Simulation &simulation,
                                                 double reynolds) {
  const Diagnostics found{reynolds, simulation.diagnostics().cell_reynolds_limit};
  // An estimate covers it, unless the lattice is the problem itself.
  if (reynolds <= found.cell_reynolds_limit ||
      (setup.plan && simulation.estimator() && !simulation.trajectory().discretisation.is_given()))
    return std::nullopt;
  return simulation.construction().overload_warning(setup.outline, found, simulation.clock().time());
}

} // namespace holistic
