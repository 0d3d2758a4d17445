#pragma once

#include "schemes/construction.h"
#include "support/infinity.h"

namespace holistic {

/// What a run has shown of its accuracy so far. It is plain data, and the same on the run's ranks.
struct Verdict {
  /// Over the scale, as in ErrorEstimate. It is infinite if a companion has failed.
  double error = 0;
  /// The time at which the run was first seen to fall short, and that at which it broke down.
  double fell_short = infinity, broke_down = infinity;
  /// The order at which the error falls with the grid's spacing, or 0 if nothing showed it.
  double order = 0;
  /// As roughness_of() gives it where the error was largest.
  Position roughness{};
  /// As ScaleWatch tells them.
  Position unseen{1, 1, 1}, jump_width{};
  bool has_jumps = false;

  /// The field with that error, the scale that it was taken against, and the range of all its values.
  std::size_t field = 0;
  double scale = 0, range = 0;

  /// The measure with that error, if it is in one.
  std::optional<std::size_t> measure{};
  /// Of the whole run, or as they would be: the work, the seconds of its steps, and whether those are
  /// explicit.
  double work = 0, seconds = 0;
  bool is_explicit = true;

  bool is_sound() const { return std::isinf(fell_short) && std::isinf(broke_down); }
  /// The most that finer grids can be hoped to show. A small error already falls at about its final order.
  double best_order() const {
    return order > 0 && error < 0.05 && order < 2.5 ? std::max(order + 0.5, 2.) : 6;
  }
  bool is_blind() const { return std::ranges::max(unseen) > 1; }
};

} // namespace holistic
