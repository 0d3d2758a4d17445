#pragma once

#include "session/error_estimator.h"
#include <holistic/plugin_observer.h>

namespace holistic {

/// This rank's wall time in seconds. Stepping is compute plus exchange.
struct Timings {
  double setup = 0;
  double compute = 0;
  double exchange = 0;
  double output = 0;
  double estimate = 0;

  double stepping() const { return compute + exchange; }
};

/// One solution of a task, in memory. It prints and writes nothing. Every method that is not const is
/// collective.
class Simulation {
public:
  /// Builds the scheme, the initial state and the stepper. Throws InputError on every rank.
  explicit Simulation(Task task);

  /// From now on, which must be the start, estimates the error at each output if that can be done. A thorough
  /// estimate keeps the finer companion, whatever it costs.
  void watch_error(bool is_thorough = false);

  /// Steps to the end, and shows the start and each output time to `observe`, if it is given. Throws RunError
  /// on every rank, with the place and time, if the state stops being finite.
  void run(const Observer &observe = {});

  /// As Integrator::advance().
  bool advance(double pause = std::numeric_limits<double>::infinity());
  /// Shows the solution at the output time that has been reached. At the start that is the initial field
  /// itself. The frame is bare, as for show_in_full().
  void show(const Observer &observe);
  /// As Scheme::subgrid_frame(), and likewise.
  std::vector<double> subgrid_frame(int n_parts) const {
    return course->discretisation.subgrid_frame(clock().time(), state(), n_parts);
  }
  /// At the output that has been reached.
  const std::vector<double> &measures();
  /// The time of that as it is shown, which for a steady state is 0.
  double output_time() const { return task.problem.is_steady ? 0 : clock().next_output(); }
  /// Heads for the next output.
  void pass_output();

  /// As Trajectory::archive().
  void archive(Archive &archive);

  const Problem &problem() const { return task.problem; }
  const Grid &shown() const { return course->discretisation.shown; }

  /// The construction and the axes that it is solved with.
  const Construction &construction() const { return *course->discretisation.construction; }
  const std::vector<Axis> &solved_axes() const { return course->discretisation.problem.axes; }
  Trajectory &trajectory() const { return *course; }
  const RateTraits &traits() const { return course->discretisation.dynamics.traits; }
  Scheme &scheme() const { return course->scheme(); }
  Integrator &integrator() const { return *course->integrator; }
  Stepper &stepper() const { return integrator().stepper(); }
  const TimeMethod &method() const { return stepper().method(); }
  std::span<const double> state() const { return course->u; }
  const Clock &clock() const { return integrator().clock(); }
  /// The step, if it is given or if the forcing needs a fixed one; shortened to divide the output interval.
  std::optional<double> fixed_step() const { return task.stepping.step; }
  /// The longest stable step from the initial state.
  double stability_limit() const { return integrator().stability_limit(); }
  std::int64_t n_steps() const { return integrator().n_steps(); }
  /// The number of frames that have been passed.
  std::int64_t n_frames() const { return static_cast<std::int64_t>(frames_passed); }
  /// The latest, but for the cell Reynolds number, which is the largest so far.
  const Diagnostics &diagnostics() const { return integrator().diagnostics(); }
  const Timings &timings() const { return seconds; }
  /// Null unless the error is being estimated.
  ErrorEstimator *estimator() const { return watcher.get(); }
  /// For the frames that have been passed.
  ErrorEstimate error_estimate() const {
    return watcher ? watcher->estimate() : ErrorEstimate{.note = why_unwatched};
  }

  /// Of the run so far.
  Verdict verdict() const;

private:
  bool is_at_start() const { return frames_passed == 0 && !task.problem.is_steady; }

  Timings seconds;
  Task task;
  std::unique_ptr<Trajectory> course;
  /// A double, as it is stored.
  double frames_passed = 0;
  std::unique_ptr<ErrorEstimator> watcher;
  /// The frame that is to be judged, where its subgrid field is dear.
  std::optional<std::vector<double>> reported;
  std::optional<std::vector<double>> measured;
  std::string why_unwatched = "output.estimate_error is false";
};

} // namespace holistic
