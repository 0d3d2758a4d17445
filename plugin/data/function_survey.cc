#include "data/function_survey.h"

#include "data/features/signal_survey.h"
#include "support/hash.h"

#include <algorithm>
#include <cmath>
#include <utility>

namespace holistic {

namespace {

/// Probes along an axis of a square, and times. An event must be wide if it is short, and long if it is
/// narrow.
constexpr std::array<std::pair<double, std::size_t>, 3> searches{{{8, 4096}, {22, 1024}, {64, 256}}};

/// Adds some that are scattered over a run, and those on and between its first few events.
void add_telling_times(std::span<const double> events, double end, std::vector<double> &times) {
  constexpr int n_scattered = 9;
  constexpr std::size_t most_times = 48;
  for (int i = 0; i < n_scattered; ++i)
    times.push_back(end * std::fmod(0.618034 * i, 1.));
  for (double last = 0; const double t : events)
    if (0 <= t && t <= end && times.size() < most_times)
      times.insert(times.end(), {(std::exchange(last, t) + t) / 2, t});
}

} // namespace

// Roberts' sequence, from the powers of the golden ratio's kin.
Position probe_in(const std::vector<Axis> &axes, std::size_t n) {
  constexpr std::array<Position, 3> strides{{{0.618033988749895},
                                             {0.754877666246693, 0.569840290998053},
                                             {0.819172513396164, 0.671043606703789, 0.549700477901970}}};
  Position place{};
  for (std::size_t a = 0; a < axes.size(); ++a) {
    const double turns = static_cast<double>(n + 1) * strides[axes.size() - 1][a];
    place[a] = std::lerp(axes[a].low, axes[a].high, turns - std::floor(turns));
  }
  return place;
}

double sum_at_probes(const OpaqueFunction &function, const std::vector<Axis> &axes, double t,
                     std::size_t n_probes) {
  double sum = 0;
  for (std::size_t n = 0; n < n_probes; ++n)
    if (const double value = function(probe_in(axes, n), t); std::isfinite(value))
      sum += (1 + scattered(n)) * value;
  return sum;
}

ProfilePointer surveyed_profile(const OpaqueFunction &function, std::vector<Axis> axes,
                                std::optional<std::size_t> flat_axis, std::optional<double> end,
                                std::vector<double> events, MPI_Comm communicator) {
  if (flat_axis)
    axes[*flat_axis].n_elements = 1;
  std::vector<double> times{0};
  std::vector<Variation> variations;
  for (const auto &[across, n_times] : std::span(searches).first(end ? searches.size() : 0)) {
    const auto n_probes = static_cast<std::size_t>(across * (flat_axis && axes.size() == 2 ? 2 : across));
    const SignalSurvey survey([&](double t) { return sum_at_probes(function, axes, t, n_probes); }, 0,
                              end.value(), n_times);
    std::ranges::copy(survey.jumps, std::back_inserter(events));
    std::ranges::copy(survey.extremes, std::back_inserter(times));
    std::ranges::copy(survey.found, std::back_inserter(variations));
  }
  std::ranges::sort(events);
  events.erase(std::unique(events.begin(), events.end()), events.end());
  if (end)
    add_telling_times(events, *end, times);
  std::ranges::sort(times);
  times.erase(std::unique(times.begin(), times.end()), times.end());
  const bool is_smooth =
      std::ranges::all_of(times, [&](double t) { return is_smooth_on(function, axes, t, communicator); });
  return function_profile(function, !end, std::move(events), {is_smooth, std::move(variations)});
}

} // namespace holistic
