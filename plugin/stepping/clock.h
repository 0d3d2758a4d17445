#pragma once

#include "grid/archive.h"

#include <cstdint>
#include <limits>
#include <optional>

namespace holistic {

/// The fewest equal steps, none longer than `step` but for rounding, that cover `length`.
double n_steps_over(double length, double step);

/// The length of those steps. It is `step` itself if that divides `length`.
double fitted_step(double length, double step);

/// The times of a run. Steps are counted from an origin and never summed, and they land on the output times.
/// It starts at an output.
class Clock {
public:
  /// An output is a frame, a sample of the measures, or both. Without their own interval, the samples are the
  /// frames.
  Clock(double end, std::optional<double> interval, double start = 0,
        std::optional<double> sample_interval = {})
      : end(end), interval(interval), sample_interval(sample_interval ? sample_interval : interval),
        now(start), target(start), start(start) {}

  double time() const { return now; }
  double last_time() const { return end; }
  /// Whether `other` is now or past, but for rounding.
  bool reached(double other) const { return !before(now, other); }
  /// Whether the output at the end has been passed.
  bool finished() const { return !before(passed, end); }

  /// The output time that the steps are heading for, as a user would write it.
  double next_output() const { return target; }
  bool is_frame() const { return falls_on(interval); }
  bool is_sample() const { return falls_on(sample_interval); }
  /// The number of frames from that output on.
  std::int64_t n_outputs_left() const;
  bool at_output() const { return arrived; }
  void pass_output();

  /// Plans equal steps of at most `step` from now to the next output. A plan for that same step is kept, so
  /// that its times do not depend on how often this is called.
  void plan(double step);
  double step() const { return length; }
  /// Where the next step ends.
  double step_end() const;
  /// Moves to the time that a step reached, which may be short of step_end().
  void tick(double time);
  /// Moves to a time short of step_end(), and keeps the plan.
  void tick_within_step(double time) { now = time; }
  bool is_between_steps() const { return now == origin + index * length; }

  /// A restored clock may have another end or interval, so resume() must follow.
  void archive(Archive &archive);
  void resume();

private:
  static bool before(double a, double b) { return a < b * (b > 0 ? 1 - 1e-12 : 1 + 1e-12); }
  void aim_after(double time);
  bool falls_on(std::optional<double> spacing) const;

  double end;
  std::optional<double> interval, sample_interval;
  double now = 0;
  double passed = std::numeric_limits<double>::lowest();
  double target = 0, start = 0;
  bool target_is_multiple = true;
  bool arrived = true;

  // The plan for the step `requested`, or none if that is zero. Counts are doubles, as they are stored.
  double requested = 0;
  double origin = 0;
  double length = 0;
  double index = 0;
  double n_steps = 0;
};

} // namespace holistic
