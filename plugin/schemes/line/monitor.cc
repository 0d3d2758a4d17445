#include "schemes/line/monitor.h"

#include "compatibility/format.h"
#include "parallel/ranks.h"
#include "support/infinity.h"

#include <holistic/errors.h>

#include <cmath>

namespace holistic {

StateMonitor::StateMonitor(const LineProblem &problem, const Layout &layout)
    : coefficients(problem.pde), layout(layout) {
  if (!coefficients.rest.empty())
    halo.emplace(layout, 1);
  const SourcePointer source = problem.multiplied_forcing;
  if (!source)
    return;
  // Diffusion spreads what a narrow peak makes, so that counts by its average.
  std::vector seen{Functional::hat_average()};
  if (!source->is_narrow(layout.domain))
    seen.push_back(Functional::value_at(0));
  forcing = source->project({layout.domain, layout.owned, seen});
  forcing_values = Fields(seen.size(), layout.owned);
}

StateRange StateMonitor::range(double t, std::span<const double> u) {
  const double spacing = layout.domain.spacing();
  const Interval values = with_boundary_values(global_range(u, layout.communicator), layout.domain, t);
  StateRange range{values, values.width() / spacing, 2 * values.width() / (spacing * spacing)};
  if (halo)
    measure_slopes(t, u, range);
  if (forcing)
    range.forcing = forcing_range(t);
  return range;
}

Interval StateMonitor::forcing_range(double t) {
  forcing->evaluate(t, forcing_values);
  std::vector<double> values{0};
  for (std::size_t i = 0; i < forcing_values.n_fields(); ++i)
    values.insert(values.end(), forcing_values[i], forcing_values[i] + layout.owned.size);
  return finite_range(std::move(values), layout.communicator);
}

void StateMonitor::measure_slopes(double t, std::span<const double> u, StateRange &range) {
  const std::size_t n = layout.owned.size;
  const double spacing = layout.domain.spacing();
  std::vector<double> own(n), wide(n + 2);
  for (std::size_t i = 0; i < n; ++i)
    own[i] = u[(2 * i + 1) * (u.size() / n) / 2];
  halo->exchange(own);
  halo->gather(own, -1, wide.size(), wide.data());
  if (const auto &ends = layout.domain.boundaries; ends && n > 0) {
    const auto beyond = [&](const BoundaryCondition &end, double inside, double outwards) {
      return end.kind == BoundaryCondition::Kind::value ? end.data(t) : inside + outwards * end.data(t);
    };
    if (layout.owned.first == 0)
      wide.front() = beyond(ends->left, own.front(), -spacing);
    if (layout.owned.end() == layout.n_points())
      wide.back() = beyond(ends->right, own.back(), spacing);
  }
  std::array<double, 2> largest{};
  for (std::size_t i = 1; i <= n; ++i) {
    const double behind = wide[i] - wide[i - 1];
    const double ahead = wide[i + 1] - wide[i];
    largest = {std::max({largest[0], std::abs(behind), std::abs(ahead)}),
               std::max(largest[1], std::abs(ahead - behind))};
  }
  MPI_Allreduce(MPI_IN_PLACE, largest.data(), 2, MPI_DOUBLE, MPI_MAX, layout.communicator);
  range.slope = largest[0] / spacing;
  range.curvature = largest[1] / (spacing * spacing);
}

// A front may undershoot a little where D vanishes, as it does ahead of a spreading drop.
void StateMonitor::require_diffusion(double t, std::span<const double> u, Interval values) const {
  const Interval diffusivities = coefficients.diffusivity(values);
  const double least = -0.02 * std::max(diffusivities.high, 0.);
  if (!(diffusivities.low < least))
    return;
  const auto is_backward = [&](double value) { return coefficients.diffusivity(value) < least; };
  const auto first = std::ranges::find_if(u, is_backward);
  const double own_place =
      first == u.end() ? infinity
                       : layout.position(layout.owned.first +
                                         (first - u.begin()) / std::int64_t(u.size() / layout.owned.size));
  const double place = -max_over_ranks(-own_place, layout.communicator);
  throw RunError(fmt::format(
      "the diffusivity D(u) is negative {}, t = {:g}: u and its boundary values range from {:g} to "
      "{:g}, where D falls to {:g}",
      place < infinity ? fmt::format("at x = {:g}", place) : "between the values of u", t, values.low,
      values.high, diffusivities.low));
}

Diagnostics StateMonitor::diagnose(double t, std::span<const double> u) {
  const StateRange state = range(t, u);
  require_diffusion(t, u, state.value);
  return {.cell_reynolds = coefficients.within(state).speed_over_diffusivity * layout.domain.spacing()};
}

} // namespace holistic
