#pragma once

#include "simulation/clock.h"
#include "simulation/setup.h"

namespace holistic {

/// This rank's wall time in seconds. Stepping is compute plus exchange.
struct Timings {
  double setup = 0;
  double compute = 0;
  double exchange = 0;
  double output = 0;

  double stepping() const { return compute + exchange; }
};

/// The equation, domain and forcing of a setup. Collective.
Problem make_problem(const Setup &setup, MPI_Comm communicator, std::uint64_t member = 0);

/// The setup's fixed step, shortened if need be to divide the output interval.
std::optional<double> given_step(const Setup &setup);

/// One solution of a setup, in memory. It prints and writes nothing. Every method that is not const is
/// collective.
class Simulation {
public:
  /// Builds the scheme, the initial state and the stepper. Throws InputError on every rank.
  Simulation(const Setup &setup, MPI_Comm communicator, std::uint64_t member = 0);

  /// Steps to the end, and shows the start and each output time to `observe`, if it is given. Throws RunError
  /// on every rank, with the place and time, if the state stops being finite.
  void run(const Observer &observe = {});

  /// Takes a few steps towards the next output, and returns whether it is there. It stops once it has reached
  /// `pause`. Where it stops has no effect on the solution.
  bool advance(double pause = std::numeric_limits<double>::infinity());
  /// Shows the solution at the output time that has been reached.
  void show(const Observer &observe);
  /// Heads for the next output.
  void pass_output();

  /// Saves or restores all but the stepper's state. After restoring, call resume().
  void archive(Archive &archive);
  void resume();

  const Problem &problem() const { return model; }
  Scheme &scheme() const { return *discretisation; }
  Stepper &stepper() const { return *integrator; }
  std::span<const double> state() const { return u; }
  const Clock &clock() const { return times; }
  /// The step, if it is given or if the forcing needs a fixed one; shortened to divide the output interval.
  std::optional<double> fixed_step() const { return stepping.step; }
  /// The longest stable step from the initial state.
  double stability_limit() const { return initial_stability_limit; }
  std::int64_t n_steps() const { return static_cast<std::int64_t>(progress.n_steps); }
  /// The number of frames that have been passed.
  std::int64_t n_frames() const { return static_cast<std::int64_t>(progress.n_frames); }
  /// The latest, but for the cell Reynolds number, which is the largest so far.
  const Diagnostics &diagnostics() const { return latest; }
  const Timings &timings() const { return seconds; }

private:
  void choose_step();
  void take_step();
  bool is_finite() const;
  void diagnose();
  [[noreturn]] void trace_failure();
  std::string advice();

  /// Counts are doubles, as they are stored.
  struct Progress {
    double n_steps = 0;
    double n_frames = 0;
    /// An automatic step is kept for a batch of steps. Its drift is the relative change in each.
    double step = 0;
    double drift = 0;
    double batch_size = 0;
    double left_in_batch = 0;
  };

  Timings seconds;
  SteppingOptions stepping;
  Problem model;
  std::unique_ptr<Scheme> discretisation;
  std::vector<double> u;
  std::unique_ptr<Stepper> integrator;
  bool controls_error = false;
  double forcing_time_scale = std::numeric_limits<double>::infinity();
  Clock times;
  Progress progress;
  /// As many as take a fraction of a second, so that a signal is seen soon.
  std::int64_t steps_per_call = 1;
  Diagnostics latest;
  double credible_cell_reynolds = 0;
  double initial_stability_limit = 0;
  /// The last state that was seen to be sound, from which a failure is traced.
  std::vector<double> good_u;
  Clock good_times;
  Progress good_progress;
};

} // namespace holistic
