#pragma once

#include "grid/places.h"
#include "session/trajectory.h"

#include <holistic/error_estimate.h>

namespace holistic {

/// Why a scheme's error on a problem cannot be estimated, or nothing if it can.
std::optional<std::string> why_no_estimate(const Discretisation &run);

/// How wrong a state's field is at time t, however it was stepped from the start. This solves the problem
/// again, whatever that costs. `shown` is its frame, if the run's own scheme cannot tell that. Collective.
ErrorEstimate estimate_error(const Discretisation &run, double t, std::span<const double> u,
                             std::optional<std::vector<double>> shown = std::nullopt);

/// Estimates a run's error by *companions*: the same task on other grids, with steps to match.
///
/// A companion with twice the elements is the better judge, and costs eight runs or more. So it runs only
/// while its work stays below that of starting the program, and then one with half the elements takes over. A
/// large difference from either may be the companion's own error, so it starts a second one, a further step
/// away. Work is counted and not timed, so the estimate repeats.
///
/// With a FineCheck there is no other grid. One companion on the same grid then judges a step that the user
/// fixed.
///
/// Every method that is not const is collective.
class ErrorEstimator {
public:
  /// Starts with the task's clock, for a run that must outlive it. Given the run's loop, the effort is as
  /// above. Without it, the finer companion stays whatever it costs.
  ErrorEstimator(Task task, const Discretisation &run, const Integrator *loop,
                 std::unique_ptr<FineCheck> check = nullptr);

  /// The time at which the run should pause for keep_up().
  double next_look() const;

  /// Advances the companions to about time t, but not past the next output.
  void keep_up(double t);
  /// Judges the run's fields at its next output. `unseen` is their error that other grids may share.
  void judge(double t, std::span<const double> fields, std::span<const double> unseen = {});

  ErrorEstimate estimate() const;
  /// Whether a companion has failed, which casts doubt on the run too.
  bool has_failed() const { return findings.stage == failed || std::isinf(worst().error); }
  /// Whether the largest error was shown by a coarser grid, and so may be that grid's own.
  bool is_cautious() const { return worst().n_elements < static_cast<double>(shape.grid.axes[0].n_elements); }

  /// A checkpoint holds the findings, and each companion under its name. To restore, call lose_findings() and
  /// archive(), then revive_companions(), and restore and resume those.
  void archive(Archive &archive);
  void lose_findings() { findings = {.stage = lost, .fields = std::vector<FieldError>(shape.fields.size())}; }
  void revive_companions();
  std::vector<std::pair<std::string, Trajectory *>> companions() const;

private:
  enum Stage { finer, coarser, failed, lost };
  enum Second { unneeded, running, given_up };

  struct FieldError {
    double error = 0;
    Position place{};
    double time = 0;
    /// Along x, the elements of the companion that showed that error.
    double n_elements = 0;
    Interval range{};

    double relative() const;
  };
  struct Findings {
    Stage stage = finer;
    Second second = unneeded;
    std::vector<FieldError> fields{};
    /// The latest output that was judged.
    double judged = 0;
  };

  /// The first or the second of this stage. It is null if the scheme cannot take so coarse a grid.
  std::unique_ptr<Trajectory> make_companion(Stage stage, int distance) const;
  void hand_over_to_coarser();
  double work_of(double n_unknowns, double n_steps, const TimeMethod &by) const;
  bool is_too_costly(const Trajectory &companion) const;
  void bring_to(Trajectory &companion, double t);
  void keep_second_up(double t);
  /// Each field's error, by the first companion or the second.
  std::vector<Peak> error_by_finer(double t, std::span<const double> fields);
  std::vector<Peak> error_by_coarser(double t, std::span<const double> fields);
  std::vector<Peak> error_by_check(double t, std::span<const double> fields);
  bool has_second_opinion(double t, const std::vector<Peak> &differences);
  const FieldError &worst() const;

  Task task;
  const Dynamics &dynamics;
  StateShape shape;
  bool keeps_finer;
  /// The run's, if there is one.
  const TimeMethod *method;
  Work cost;
  Findings findings;
  std::string failure;
  std::unique_ptr<FineCheck> check;
  std::unique_ptr<Trajectory> first, second;
};

} // namespace holistic
