#pragma once

#include "schemes/construction.h"
#include "support/infinity.h"

namespace holistic {

/// How a run is to reach its accuracy. Each attempt that falls short makes the next, and a checkpoint keeps
/// it.
struct Plan {
  /// Along each axis, the elements beneath which the level counts.
  std::array<double, max_dimension> elements{1, 1, 1};
  Level level{};
  /// Whether the frames are on the elements that are solved, and not on those above.
  bool shows_solved = false;
  /// Of the automatic steps that the file asks for.
  double step_share = 1;
  /// As in Task.
  double renewal = 0;
  std::vector<double> least_scales{};

  /// The end of the run that it was made for. A restart that goes further keeps it all the same.
  double end = infinity;

  /// What the last attempt showed, as in Verdict.
  double error = infinity, fell_short = 0, broke_down = infinity;
  /// How many in a row have gained nothing on the one before, and the work of the first.
  double n_stalls = 0, first_work = 0;
};

} // namespace holistic
