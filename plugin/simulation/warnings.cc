#include "simulation/warnings.h"

#include "compatibility/format.h"
#include "stepping/explicit_steppers.h"

#include <algorithm>
#include <cmath>

namespace holistic {

namespace {

std::optional<std::string> periodicity_warning(const SpaceTimeFunction &field, const Domain &domain) {
  constexpr std::size_t n_samples = 257;
  const double length = domain.right - domain.left;
  const double near = 1e-7 * length;
  std::vector<double> x{domain.left, domain.left + near, domain.right - near, domain.right};
  for (std::size_t i = 1; i < n_samples; ++i)
    x.push_back(domain.left + length * static_cast<double>(i) / n_samples);
  std::vector<double> u(x.size());
  field(x, 0, u);
  const auto [least, most] = std::minmax_element(u.begin(), u.end());
  const double scale = *most - *least + 1e-7 * std::abs(*most);
  // A kink may well be meant, but a slight one is the mark of a rounded 2π.
  const double kink = std::abs((u[1] - u[0]) - (u[3] - u[2])) / near * length / scale;
  if (std::abs(u[3] - u[0]) > 1e-5 * scale)
    return fmt::format(
        "initial: the field is not periodic: it is {:.6g} at x = {:g} and {:.6g} at x = {:g}. For 2π, "
        "write 2*pi",
        u[0], domain.left, u[3], domain.right);
  if (kink > 5e-3 && kink < 0.1)
    return "initial: the field is not quite periodic: its slope differs at the two ends. For 2π, write 2*pi";
  return std::nullopt;
}

} // namespace

std::vector<std::string> likely_slips(const Setup &setup, const Simulation &simulation) {
  std::vector<std::string> slips;
  if (setup.domain.periodic())
    if (const auto warning = periodicity_warning(setup.initial(setup.domain), setup.domain))
      slips.push_back(*warning);
  if (const SourcePointer &forcing = simulation.problem().forcing)
    for (const std::string &warning : forcing->warnings(setup.domain))
      slips.push_back(warning);
  else if (setup.n_members)
    slips.emplace_back("ensemble: without a forcing, all members are the same");
  if (const Problem &problem = simulation.problem(); problem.forcing && problem.forcing->is_stochastic() &&
                                                     !problem.forcing->is_ito() &&
                                                     multiplies_forcing(problem.pde) && !problem.pde.lattice)
    slips.emplace_back(
        "forcing: white noise that multiplies u has no limit on fine grids in Stratonovich's sense, "
        "since its drift grows as 1/H; set `calculus: ito` on the noise, which has one");
  if (const auto step = simulation.fixed_step(); step && *step > simulation.stability_limit())
    slips.push_back(
        fmt::format("time.step: {:g} is beyond the stability limit of {}, about {:.3g}; shorten it, set it "
                    "to auto, or use time.method: imex",
                    *step, simulation.method().name, simulation.stability_limit()));
  if (const auto step = simulation.fixed_step();
      step && !setup.time.stepping.method && simulation.method().diffusion == Diffusion::solved)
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
  return fmt::format(
      "the cell Reynolds number is {:.3g} at t = {:g}, and this scheme bears {:.3g}; expect large "
      "errors or a blow-up with fewer than {:.10g} elements",
      reynolds, simulation.clock().time(), limit,
      std::ceil(static_cast<double>(setup.domain.n_elements) * reynolds / limit));
}

} // namespace holistic
