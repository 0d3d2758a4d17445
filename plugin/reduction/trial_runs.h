#pragma once

#include "reduction/reduced_loop.h"
#include "reduction/residual_check.h"

namespace holistic {

/// What a trial may spend: on the reduced system's steps, and on fine solves that follow a flow.
struct TrialLimits {
  double n_steps = infinity, n_solves = 400;
};

/// Runs a reduced system from its start, and follows its error. Every method is collective.
class TrialRun {
public:
  /// The system must outlive it. Its steps have this relative tolerance.
  TrialRun(ReducedSystem &system, double end, double tolerance, TrialLimits limits = {});

  /// Goes on by this share of the run, in one step of the check unless there is a flow. Throws RunError on
  /// every rank if the system fails.
  void step_by(double share);

  /// Moves the system alone. With a flow, step_by() leaves it a little short.
  void advance_to(double t);

  std::vector<double> state;
  ResidualCheck check;

private:
  ReducedLoop loop;
  SteppingOptions stepping;
  /// The fewest of the check in the whole run.
  double steps_for_flow = 0;
  /// The share of the run that is done, and the time of the state.
  double done = 0, time = loop.times.low;
};

struct Trial {
  /// For each field, the errors that are worth a memory.
  std::vector<std::vector<std::vector<double>>> errors;
  double worst = 0;
  /// Why it ended early, if it did. Its looks until then still count.
  std::optional<std::string> failure{};
};

/// Collective. Each `round` looks at other times, so that none is judged where the last was mended.
Trial trial_of(ReducedSystem &system, double end, unsigned int round, TrialLimits limits = {});

/// Replaces a system by one with memories for the errors of its trial. Collective.
void remember_errors(std::unique_ptr<ReducedSystem> &system, const Trial &trial);

/// The memories of the data cannot foresee what a reaction makes of them. So this tries a system on computed
/// closures over its model's run, and replaces it by one that remembers the errors, up to so many times. It
/// returns the trial that found nothing to mend, if one did. Collective.
std::optional<Trial> mend(std::unique_ptr<ReducedSystem> &system, unsigned int n_rounds,
                          TrialLimits limits = {});

/// Likewise for a system on global modes, while that promises to bring its error within the tolerance.
/// Returns whether it did. Collective.
bool mends_soon(std::unique_ptr<ReducedSystem> &system, double tolerance, TrialLimits limits);

} // namespace holistic
