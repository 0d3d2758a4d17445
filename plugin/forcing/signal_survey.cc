#include "forcing/signal_survey.h"

#include "forcing/space_time_function.h"

#include <algorithm>
#include <cmath>
#include <limits>

namespace holistic {

namespace {

/// Halves a stretch towards its larger change. Only a jump keeps its size all the way.
std::optional<double> jump_in(const std::function<double(double)> &signal, double from, double to) {
  double before = signal(from), after = signal(to);
  const double size = std::abs(after - before), least = 1e-15 * (to - from);
  for (double middle = from / 2 + to / 2; from < middle && middle < to && to - from > least;
       middle = from / 2 + to / 2) {
    const double value = signal(middle);
    (std::abs(value - before) > std::abs(after - value) ? std::tie(to, after) : std::tie(from, before)) =
        std::pair(middle, value);
    if (!(std::abs(after - before) > size / 4))
      return std::nullopt;
  }
  return to;
}

} // namespace

SignalSurvey::SignalSurvey(const std::function<double(double)> &signal, double from, double to,
                           std::size_t n_samples)
    : variations(variations_of(signal)) {
  const double count = static_cast<double>(n_samples), spacing = (to - from) / count;
  const auto time_of = [=](std::size_t i) { return std::lerp(from, to, static_cast<double>(i) / count); };
  std::vector<double> values(n_samples + 1);
  for (std::size_t i = 0; i < values.size(); ++i) {
    const double value = signal(time_of(i));
    values[i] = std::isfinite(value) ? value : i > 0 ? values[i - 1] : 0;
    mean += values[i] / static_cast<double>(values.size());
  }
  const auto [least, greatest] = std::ranges::minmax(values);
  const double range = greatest - least;
  if (range <= 1e-12 * std::abs(mean))
    return;

  // In units of the range, and without the jumps.
  std::vector<double> changes(n_samples);
  for (std::size_t i = 0; i < n_samples; ++i)
    changes[i] = (values[i + 1] - values[i]) / range;
  for (std::size_t i = 0; i < n_samples; ++i) {
    const double beside = i > 0 ? changes[i - 1] : changes[1];
    if (std::abs(changes[i] - beside) > 1e-4 && std::abs(changes[i]) > 2 * std::abs(beside))
      if (const auto jump = jump_in(signal, time_of(i), time_of(i + 1))) {
        jumps.push_back(*jump);
        changes[i] = i > 0 ? beside : 0;
      }
  }
  std::vector<double> rates(n_samples);
  for (std::size_t i = 1; i < n_samples; ++i)
    rates[i] = std::sqrt(std::abs(changes[i] - changes[i - 1])) / spacing;

  rate =
      2 * std::abs(std::ranges::max(changes, {}, [](double change) { return std::abs(change); })) / spacing;
  for (std::size_t i = 1; i < jumps.size(); ++i)
    rate = std::max(rate, 2 / std::max(jumps[i] - jumps[i - 1], spacing));
  Variation &found = variations.emplace_back(listed_switches(jumps));
  found.is_sampled = true;
  found.rate = [rates = std::move(rates), from, spacing, count](double start, double end, double) {
    const auto at = [&](double t, double shift) {
      return rates.begin() +
             static_cast<std::ptrdiff_t>(std::clamp<double>((t - from) / spacing + shift, 0, count));
    };
    return at(start, 0) < at(end, 2) ? *std::max_element(at(start, 0), at(end, 2)) : 0;
  };
}

} // namespace holistic
