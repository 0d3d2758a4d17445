#pragma once

#include "forcing/schedule.h"

namespace holistic {

/// What dense samples tell of an opaque function of time, over one stretch.
struct SignalSurvey {
  /// It keeps what with_features() has named. Samples that are not finite are passed over.
  SignalSurvey(const std::function<double(double)> &signal, double from, double to,
               std::size_t n_samples = 1 << 14);

  double mean = 0;
  /// In radians for each unit of time, about the fastest change that matters between its jumps.
  double rate = 0;
  std::vector<double> jumps;
  /// Its jumps and pulses, so that no step passes over one.
  std::vector<Variation> variations;
};

} // namespace holistic
