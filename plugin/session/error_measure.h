#pragma once

// What counts as an error, and against what. Every function that takes a Snapshot is collective.

#include "grid/ranges.h"
#include "session/snapshot.h"

namespace holistic {

/// The size against which a field's error in a frame is taken. It is the frame's own range, down to a tenth
/// of the widest so far. A frame that is all but uniform takes a hundredth of the range of all values so far.
struct ErrorScale {
  /// Of all values so far, on the solved grid too.
  Interval all{};
  double widest = 0;
  /// As for scale_of().
  double resolution = error_resolution;

  /// What rounding leaves for a scale.
  double least() const { return scale_of(Interval::point(all.magnitude()), resolution); }

  /// Notes a frame, and returns its scale.
  double note(Interval shown, Interval solved);
};

/// For each field, with its initial values noted. A spike counts as if it were spread over a sixteenth of the
/// domain, since its height would hide every later error. Collective.
std::vector<ErrorScale> initial_scales(const Discretisation &run);

/// Of each field on a grid, but for the points beside a point source, where it has no limit.
std::vector<Interval> ranges_on(const Grid &grid, Snapshot &fields);

/// For each field, the largest difference between two solutions on the points that both show, but for those
/// same points. Where a field `may_jump` and the finer solution is the steeper, its averages round the point
/// are compared. If the solutions are finer than they show, their mean difference everywhere counts too; or
/// that of the averages, for a field that may jump.
std::vector<Peak> differences_between(Snapshot &run, Snapshot &other, const std::vector<bool> &may_jump);

/// How much finer the first is, along the axis on which it is least so but not the same. It is 1 for one
/// grid.
double fineness_ratio(const Grid &first, const Grid &second);

/// Along each axis, the largest second difference of a field over its range.
Position roughness_of(std::span<const double> field, const Grid &grid);

} // namespace holistic
