#pragma once

#include "parameters/setup.h"
#include "stepping/error_estimator.h"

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

/// The equation, domain and forcing of a setup, on a line or on a box. Collective.
LineProblem make_problem(const Setup &setup, MPI_Comm communicator);
BoxProblem make_box_problem(const Setup &setup, MPI_Comm communicator);

/// The problem on this rank alone, to be looked at and not solved: the step of any noise is arbitrary.
BoxProblem outline_of(const Setup &setup);

/// Of a medium's lattice.
Phases refinement_of(const Setup &setup);
/// With that given, so that a medium keeps it on other grids. Any other setup stays as it is.
Setup with_refinement_fixed(Setup setup);

/// Either, with its scheme. Nothing is built on the grid, unless noise needs a step and the setup has none.
std::shared_ptr<const Case> make_case(const Setup &setup, MPI_Comm communicator);

/// The setup's fixed step, shortened if need be to divide the output interval.
std::optional<double> given_step(const Setup &setup);

/// One solution of a setup, in memory. It prints and writes nothing. Every method that is not const is
/// collective.
class Simulation {
public:
  /// Builds the scheme, the initial state and the stepper. Throws InputError on every rank.
  Simulation(const Setup &setup, MPI_Comm communicator, std::uint64_t member = 0);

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
  std::vector<double> subgrid_frame(int n_parts);
  /// Heads for the next output.
  void pass_output();

  /// Saves or restores all but the optional state. After restoring, call resume().
  void archive(Archive &archive);
  void resume() { integrator().resume(); }

  const Case &problem() const { return *task.problem; }
  Scheme &scheme() const { return *trajectory->scheme; }
  /// Throws std::bad_cast on a box.
  LineScheme &line_scheme() const { return dynamic_cast<LineScheme &>(scheme()); }
  Integrator &integrator() const { return *trajectory->integrator; }
  Stepper &stepper() const { return integrator().stepper(); }
  const TimeMethod &method() const { return stepper().method(); }
  std::span<const double> state() const { return trajectory->u; }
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

private:
  bool is_at_start() const { return frames_passed == 0; }
  void show_initial_fields(const Grid &grid, std::span<double> fields) const;

  Timings seconds;
  Task task;
  std::unique_ptr<Trajectory> trajectory;
  /// A double, as it is stored.
  double frames_passed = 0;
  std::unique_ptr<ErrorEstimator> watcher;
  /// The frame that is to be judged, where its subgrid field is dear.
  std::optional<std::vector<double>> shown;
  std::string why_unwatched = "output.estimate_error is false";
};

} // namespace holistic
