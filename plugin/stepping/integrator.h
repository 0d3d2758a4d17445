#pragma once

#include "stepping/clock.h"
#include "stepping/dynamics.h"
#include "stepping/step_control.h"
#include "stepping/stepper.h"

namespace holistic {

/// The time loop. It advances a state from output to output, ends steps on the data's switches, resolves
/// their pulses, and traces a failure to its cause. Every method that is not const is collective.
class Integrator {
public:
  /// `u` is the state at the clock's time. It and the dynamics must outlive this. Throws InputError if the
  /// method does not suit, and RunError if the diffusivity is negative.
  Integrator(const Dynamics &problem, const SteppingOptions &options, const Clock &clock,
             std::span<double> u);

  /// Takes a few steps towards the next output, and returns whether it is there. It stops once it has reached
  /// `pause`. Where it stops has no effect on the solution. It leaves a sound state, or throws RunError on
  /// every rank with the place, the time and the cause.
  bool advance(double pause = std::numeric_limits<double>::infinity());
  /// Heads for the next output.
  void pass_output() { times.pass_output(); }

  /// Goes from one time to another in place of the clock's outputs, with the steps that it has come to. The
  /// state may have been changed.
  void go_between(double from, double to);

  /// Saves or restores the clock and the steps, but not the state. After restoring both, call resume().
  void archive(Archive &archive);
  void resume();

  Stepper &stepper() const { return *stepping; }
  const Clock &clock() const { return times; }
  const SteppingOptions &options() const { return settings; }
  std::int64_t n_steps() const { return static_cast<std::int64_t>(control.n_steps()); }
  /// The longest stable step from the initial state.
  double stability_limit() const { return initial_stability_limit; }
  /// The latest, but for the cell Reynolds number, which is the largest so far.
  const Diagnostics &diagnostics() const { return latest; }
  /// Whether the state is so far beyond what the scheme bears that it is probably blowing up.
  bool is_doubtful();

  /// Throws RunError with what was seen, followed by its cause.
  [[noreturn]] void fail(const std::string &symptom);

private:
  void choose_step();
  bool has_stalled(double step) const;
  double most_steps(double step, double wanted);
  Schedule::Piece next_piece();
  void take_step();
  bool try_step(const Schedule::Piece &piece, bool checks);
  bool pass_steady_stretch(Interval latest);
  void remember_state();
  void recall_state();
  bool is_finite() const;
  void diagnose();
  bool is_unstable();
  [[noreturn]] void trace_failure();

  const Dynamics &problem;
  OdeSystem &scheme;
  MPI_Comm communicator;
  SteppingOptions settings;
  std::span<double> u;
  std::unique_ptr<Stepper> stepping;
  Schedule schedule;
  bool controls_error = false;
  /// From when the steps may stop, if the solution has come to rest.
  double settling_time = 0;
  Clock times;
  StepControl control;
  /// As many as take a fraction of a second, so that a signal is seen soon.
  std::int64_t steps_per_call = 1;
  Diagnostics latest;
  double credible_cell_reynolds = 0;
  double initial_stability_limit = 0;
  /// The last state that was seen to be sound, from which a step is tried again or a failure is traced.
  std::vector<double> good_u;
  Clock good_times;
  StepControl good_control;
};

} // namespace holistic
