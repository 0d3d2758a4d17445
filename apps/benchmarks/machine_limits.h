#pragma once

#include "peak/multiply_adds.h"
#include "timing.h"

#include <algorithm>

namespace holistic::benchmarks {

/// The time of one multiply-add on one number, at one core's peak rate.
inline double seconds_per_multiply_add() {
  const auto run = HOLISTIC_DISPATCH(std::max(active_isa(), Isa::baseline), run_multiply_adds);
  double factor = 0.5;
  std::size_t count = 0;
  const double seconds = best_seconds({[&] { count = run(factor); }}).front();
  return seconds / static_cast<double>(count);
}

/// The time for one core to read a number from memory and write it back, as a step must.
inline double seconds_per_streamed_number(std::size_t size) {
  std::vector<double> values(size + 8, 1.);
  return best_seconds({[&] { std::copy(values.begin() + 8, values.end(), values.begin()); }}, 5).front() /
         static_cast<double>(size);
}

} // namespace holistic::benchmarks
