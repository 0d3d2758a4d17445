#pragma once

#include "problem/couplings.h"

#include <algorithm>
#include <vector>

namespace holistic {

/// The uniform state about which subgrid structure is linearised: the middle of each field's typical range.
struct RestState {
  explicit RestState(const Problem &problem)
      : axes(problem.axes), ranges(problem.typical_ranges()), fields(ranges.size()) {
    std::ranges::transform(ranges, fields.begin(), &Interval::middle);
  }

  double value_of(const Formula &formula) const { return value_at_rest(formula, fields, axes); }

  std::vector<Axis> axes;
  std::vector<Interval> ranges;
  std::vector<double> fields;
};

} // namespace holistic
