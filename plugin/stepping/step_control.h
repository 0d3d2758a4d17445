#pragma once

#include "data/features/schedule.h"
#include "grid/archive.h"
#include <algorithm>

namespace holistic {

/// How long the automatic steps of a method without error control are, and how any method starts after an
/// abrupt change. Its counts are doubles, as they are stored.
class StepControl {
public:
  /// A step is kept for a batch of steps.
  bool needs_step() const { return left_in_batch == 0; }
  double step() const { return length; }
  double n_steps() const { return count; }

  /// Whether the latest step has shown nothing of the next, and whether none has been taken since the state
  /// was at rest.
  bool is_unsure() const { return batch_size == 1; }
  bool is_at_rest() const { return batch_size == 0; }

  /// Starts a batch. `most_steps` cuts a number of such steps to those that the data and the reaction allow.
  void take(double step, const std::function<double(double)> &most_steps);

  /// The next steps start from a share of this length, but from no less than `least`, and grow.
  void start_gently(double usual, double least);

  /// Likewise after a step of this length has proved too long.
  void retreat(double failed) { ramp = failed / 4; }

  /// Cuts a piece that starts at time t to the step that is allowed now.
  void shorten(Schedule::Piece &piece, double t) const;

  /// Counts a step. The steps grow towards the fixed one, if there is one.
  void count_step(std::optional<double> fixed);

  void end_batch() { left_in_batch = 0; }
  void come_to_rest() { left_in_batch = batch_size = 0; }
  void wake() { batch_size = count > 0 ? std::max(batch_size, 1.) : 0; }

  void archive(Archive &archive);

private:
  double count = 0, length = 0;
  /// The relative change of the step in each one.
  double drift = 0;
  double batch_size = 0, left_in_batch = 0;
  /// The longest next step, or zero for no limit.
  double ramp = 0;
};

} // namespace holistic
