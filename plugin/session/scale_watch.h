#pragma once

#include "problem/scales.h"
#include "session/discretisation.h"

namespace holistic {

/// Two grids that both lose a seed, pin a front or lack the waves of a pattern agree, and prove nothing. So
/// this holds a run's grid against the equation's own lengths, as the solution shows them from time to time.
/// Every method that is not const is collective.
class ScaleWatch {
public:
  /// Looks at the problem's data. The run must outlive it.
  explicit ScaleWatch(const Discretisation &run);

  void look(double t, std::span<const double> u);

  /// Along each axis, how much finer the grid must be to see what the solution does.
  Position shortfall{1, 1, 1};

  /// For each field, whether it can have jumps: fronts so thin that no grid is to resolve them.
  std::vector<bool> may_jump() const;

  /// The least width of one in any field.
  Position jump_width() const;

  void archive(Archive &archive);

private:
  void measure(const std::vector<Interval> &ranges);
  void demand(const Position &lengths, double most_in_element, const std::array<bool, max_dimension> &axes);
  void consider_sources(const std::vector<Interval> &ranges);

  const Discretisation &run;
  bool is_linear;
  /// The ranges for which the scales were found. The jumps' widths are the least so far.
  std::vector<Interval> measured;
  Scales scales;
};

} // namespace holistic
