#pragma once

// The lengths that an equation makes by itself. Nothing here is collective.

#include "problem/problem.h"
#include "support/infinity.h"

namespace holistic {

/// Along each axis. One that the equation lacks is infinite.
struct Scales {
  /// √(D/g), where a nonlinear reaction makes a change grow at the rate g. It is about the width of a front,
  /// and of the least seed that survives.
  Position of_growth{infinity, infinity, infinity};
  /// 1/k of the wave that grows fastest on a uniform state, if it outgrows the long ones.
  Position of_pattern{infinity, infinity, infinity};
  /// For each field, how thin diffusion lets a jump stay: 2D over the speed of the flow, or √(Dt) by the
  /// first frame. D is the least in any direction, and may be zero.
  std::vector<Position> of_jump{};
};

/// While the fields stay within these ranges.
Scales scales_of(const Problem &problem, const std::vector<Interval> &ranges);

/// As Problem::typical_ranges(), with the peaks of the initial fields, however narrow.
std::vector<Interval> ranges_with_seeds(const Problem &problem);

/// A hundred times as long as the usual diffusion takes to cross the domain.
double time_to_settle(const Problem &problem);

/// Whether every term and wall is linear in the fields.
bool is_linear(const Problem &problem);

/// Whether a field starts with a feature that the grid points do not resolve along this axis.
bool starts_rough(const Problem &problem, std::size_t axis);

/// The most that the sources which they do not resolve could add to a field in the whole run.
double reach_of_narrow_sources(const Problem &problem, std::size_t field);

/// A bound on the speed at which the fields are carried along an axis. It is zero if none is.
Formula speed_along(const Problem &problem, std::size_t axis);

/// Whether any is, along any axis.
bool is_carried(const Problem &problem);

} // namespace holistic
