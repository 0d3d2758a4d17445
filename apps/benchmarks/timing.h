#pragma once

#include <algorithm>
#include <chrono>
#include <cmath>
#include <functional>
#include <limits>
#include <vector>

namespace holistic::benchmarks {

inline double seconds_for(const std::function<void()> &action, int n_repeats = 1) {
  const auto start = std::chrono::steady_clock::now();
  for (int i = 0; i < n_repeats; ++i)
    action();
  return std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count() / n_repeats;
}

/// Each action's shortest time. They take turns in short bursts, so that a busy machine treats them alike.
inline std::vector<double> best_seconds(const std::vector<std::function<void()>> &actions,
                                        int n_rounds = 25) {
  constexpr double burst_seconds = 1e-3;
  std::vector<double> best(actions.size(), std::numeric_limits<double>::infinity());
  for (int round = 0; round < n_rounds; ++round)
    for (std::size_t i = 0; i < actions.size(); ++i)
      best[i] = std::min(best[i], seconds_for(actions[i], 1 + static_cast<int>(burst_seconds / best[i])));
  return best;
}

/// Of an even number of ratios, it is the geometric mean of the middle two.
inline double median(std::vector<double> ratios) {
  std::ranges::sort(ratios);
  return std::sqrt(ratios[(ratios.size() - 1) / 2] * ratios[ratios.size() / 2]);
}

} // namespace holistic::benchmarks
