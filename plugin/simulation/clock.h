#pragma once

#include "grid/archive.h"

#include <cstdint>
#include <optional>

namespace holistic {

/// The fewest equal steps, none longer than `step` but for rounding, that cover `length`.
double n_steps_over(double length, double step);

/// The length of those steps. It is `step` itself if that divides `length`.
double fitted_step(double length, double step);

/// The times of a run. Steps are counted from an origin and never summed, and they land on the output times.
class Clock {
public:
  Clock(double end, std::optional<double> interval);

  double time() const { return now; }
  bool finished() const { return !before(now, end); }
  /// Whether `other` is now or past, but for rounding.
  bool reached(double other) const { return !before(now, other); }

  /// The output time that the steps are heading for, as a user would write it.
  double next_output() const { return target; }
  /// The number of output times from the next one on.
  std::int64_t n_outputs_left() const;
  bool at_output() const { return index == n_steps && reached(target); }
  /// Heads for the first output time after now.
  void pass_output();

  /// Plans equal steps of at most `step` from now to the next output. A plan for that same step is kept, so
  /// that its times do not depend on how often this is called.
  void plan(double step);
  double step() const { return length; }
  /// Where the next step ends.
  double step_end() const { return index + 1 == n_steps ? last : origin + (index + 1) * length; }
  /// Moves to the time that a step reached, and returns whether that was its planned end.
  bool tick(double time);

  /// A restored clock may have another end or interval, so resume() must follow.
  void archive(Archive &archive);
  /// `output_done` tells whether the output for now was written, if there is one.
  void resume();

private:
  bool before(double a, double b) const;
  double multiple(double count) const;
  void aim();

  double end;
  std::optional<double> interval;
  double now = 0;
  double target = 0;
  // The plan has n_steps of this length from origin to last. Counts are doubles, as they are stored.
  double origin = 0;
  double last = 0;
  double length = 0;
  double index = 0;
  double n_steps = 0;
};

} // namespace holistic
