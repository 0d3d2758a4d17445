#include "series/weak_model.h"

#include "data/line/sources.h"

#include <algorithm>
#include <cmath>
#include <numbers>

namespace holistic {

namespace {

/// The waves of each |ω|, with ω = 0 counted like any other.
std::map<double, std::vector<Wave>> by_frequency(const std::vector<Wave> &waves) {
  std::map<double, std::vector<Wave>> groups;
  for (const Wave &wave : waves) {
    const double frequency = std::abs(wave.frequency);
    const auto same = groups.lower_bound(frequency * (1 - 1e-12));
    (same != groups.end() && same->first <= frequency * (1 + 1e-12) ? same->second : groups[frequency])
        .push_back(wave);
  }
  return groups;
}

} // namespace

// A product of two harmonics of one frequency is its mean plus a harmonic of twice that frequency, which
// changes sign in a quarter of the period.
Fields harmonic_mean(const SignalContext &context, const std::vector<SignalSum> &sums, Window window) {
  Fields mean(sums.size(), window);
  Fields values = mean;
  const SignalSums planned(sums);
  for (const auto &[frequency, waves] : by_frequency(*context.forcing->waves())) {
    SignalContext group = context;
    group.forcing = wave_source(waves);
    group.start = -std::numeric_limits<double>::infinity();
    if (!context.symbols.empty())
      group.use_closed_forms();
    const std::unique_ptr<ProjectedSource> products = make_signals(group, planned, window);
    for (const double t :
         {0., frequency > 1e-9 * context.rates.back() ? std::numbers::pi / (2 * frequency) : 0}) {
      products->evaluate(t, values);
      for (std::size_t i = 0; i < sums.size(); ++i)
        for (std::size_t j = 0; j < window.size; ++j)
          mean[i][j] += values[i][j] / 2;
    }
  }
  return mean;
}

Fields unit_noise_mean(double epsilon, const std::vector<SignalSum> &sums, Window window) {
  Fields mean(sums.size(), window);
  for (std::size_t i = 0; i < sums.size(); ++i) {
    double drift = 0;
    for (const auto &[signal, coefficient] : sums[i]) {
      const auto &[bare, convolved] = signal.slots;
      if (bare.mode == convolved.mode && bare.offset == convolved.offset && convolved.convolution.depth == 1)
        drift += coefficient * epsilon * epsilon / 2;
    }
    std::fill_n(mean[i], window.size, drift);
  }
  return mean;
}

} // namespace holistic
