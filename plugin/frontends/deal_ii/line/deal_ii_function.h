#pragma once

#include "data/features/space_time_function.h"

#include <deal.II/base/function.h>

#include <algorithm>
#include <span>

namespace holistic {

/// Evaluates a function at time t, and leaves it at its own time even if it throws. deal.II has no other way
/// to pass a time than to set it, so that is done to a const function too.
inline void evaluate_at_time(const dealii::Function<1> &function, std::span<const double> x, double t,
                             std::span<double> values) {
  const std::vector<dealii::Point<1>> points(x.begin(), x.end());
  std::vector<double> results(x.size());
  const double own_time = function.get_time();
  const auto move_to = [&](double time) {
    if (t != own_time)
      const_cast<dealii::Function<1> &>(function).set_time(time);
  };
  try {
    move_to(t);
    function.value_list(points, results);
  } catch (...) {
    move_to(own_time);
    throw;
  }
  move_to(own_time);
  std::ranges::copy(results, values.begin());
}

/// A function, which must outlive the result, as it is at time t.
inline SpaceTimeFunction field_at_time(const dealii::Function<1> &function, double t, Features features) {
  return {[&function, t](std::span<const double> x, double, std::span<double> values) {
            evaluate_at_time(function, x, t, values);
          },
          std::move(features)};
}

} // namespace holistic
