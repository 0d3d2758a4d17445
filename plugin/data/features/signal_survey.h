#pragma once

#include "data/features/schedule.h"

namespace holistic {

inline constexpr std::size_t usual_samples = 1 << 14;

/// What dense samples tell of an opaque function of time, over one stretch.
struct SignalSurvey {
  /// Samples that are not finite are passed over.
  SignalSurvey(const std::function<double(double)> &signal, double from, double to,
               std::size_t n_samples = usual_samples);

  double mean = 0;
  /// In radians for each unit of time, about the fastest change that matters between its jumps.
  double rate = 0;
  std::vector<double> jumps;
  /// The times of its least and greatest value, and of its sharpest bend, unless it is constant.
  std::vector<double> extremes;
  /// Its jumps and pulses, so that no step passes over one.
  std::vector<Variation> found;

  /// Those, with what the same signal shows when it is watched, and what with_features() has named.
  std::vector<Variation> variations(const std::function<double(double)> &signal) const;
};

} // namespace holistic
