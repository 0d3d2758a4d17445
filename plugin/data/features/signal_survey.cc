#include "data/features/signal_survey.h"

#include "data/features/space_time_function.h"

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
                           std::size_t n_samples) {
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
    // A small jump may stand on a steep trend.
    const double trend = i > 0 ? changes[i - 1] : 0, bend = i > 1 ? trend - changes[i - 2] : 0;
    const auto detrended = [&](double t) { return signal(t) - trend * range * (t - time_of(i)) / spacing; };
    if (std::abs(changes[i] - trend) > std::max(1e-5, 3 * std::abs(bend)))
      if (const auto jump = jump_in(detrended, time_of(i), time_of(i + 1))) {
        jumps.push_back(*jump);
        changes[i] = trend;
      }
  }
  std::vector<double> rates(n_samples);
  for (std::size_t i = 1; i < n_samples; ++i)
    rates[i] = std::sqrt(std::abs(changes[i] - changes[i - 1])) / spacing;

  rate =
      2 * std::abs(std::ranges::max(changes, {}, [](double change) { return std::abs(change); })) / spacing;
  for (std::size_t i = 1; i < jumps.size(); ++i)
    rate = std::max(rate, 2 / std::max(jumps[i] - jumps[i - 1], spacing));
  for (const std::ptrdiff_t i :
       {std::ranges::min_element(values) - values.begin(), std::ranges::max_element(values) - values.begin(),
        std::ranges::max_element(rates) - rates.begin()})
    extremes.push_back(time_of(static_cast<std::size_t>(i)));
  Variation &variation = found.emplace_back(listed_switches(jumps));
  variation.is_sampled = true;
  variation.rate = [rates = std::move(rates), from, spacing, count](double start, double end, double) {
    const auto at = [&](double t, double shift) {
      return rates.begin() +
             static_cast<std::ptrdiff_t>(std::clamp<double>((t - from) / spacing + shift, 0, count));
    };
    return at(start, 0) < at(end, 2) ? *std::max_element(at(start, 0), at(end, 2)) : 0;
  };
}

std::vector<Variation> SignalSurvey::variations(const std::function<double(double)> &signal) const {
  std::vector<Variation> all = variations_of(signal);
  std::ranges::copy(found, std::back_inserter(all));
  return all;
}

} // namespace holistic
