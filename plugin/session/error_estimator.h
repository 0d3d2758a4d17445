#pragma once

#include "session/companions.h"
#include "session/measure_errors.h"
#include "session/scale_watch.h"
#include "session/verdict.h"

#include <holistic/error_estimate.h>

namespace holistic {

/// Why a scheme's error on a problem cannot be estimated, or nothing if it can.
std::optional<std::string> why_no_estimate(const Problem &problem);
std::optional<std::string> why_no_estimate(const Discretisation &run);

/// How wrong a state's field is at time t, however it was stepped from the start. The run is the task's. This
/// solves the problem again, whatever that costs. `shown` is its frame, if the run's own scheme cannot tell
/// that. Collective.
ErrorEstimate estimate_error(Task task, const Discretisation &run, double t, std::span<const double> u,
                             std::optional<std::vector<double>> shown = std::nullopt);
ErrorEstimate estimate_error(const Discretisation &run, double t, std::span<const double> u,
                             std::optional<std::vector<double>> shown = std::nullopt);

/// Follows a run's error frame by frame, by Companions or a FineCheck, and holds it against the task's
/// accuracy. Every method that is not const is collective.
class ErrorEstimator {
public:
  /// Starts with the task's clock. The run and its loop must outlive it. A thorough estimate, and one without
  /// a loop, keeps the finer companion whatever it costs.
  ErrorEstimator(const Task &task, const Discretisation &run, const Integrator *loop,
                 std::unique_ptr<FineCheck> check = nullptr, bool is_thorough = false);

  /// The time at which the run should pause for keep_up().
  double next_look() const;

  /// The run's state is at time t.
  void keep_up(double t, std::span<const double> u);

  /// Judges the run's fields at its next output, which is at time t. `unseen` is their error that other grids
  /// may share.
  void judge(double t, Snapshot &fields, std::span<const double> unseen = {},
             std::span<const double> measures = {});

  /// Likewise its measures alone. They count once the run has ended, as
  /// only then are their scales known.
  void judge_measures(double t, std::span<const double> u, std::span<const double> values, bool is_frame);

  ErrorEstimate estimate() const;

  /// But for what only the run can tell of itself.
  Verdict verdict() const;

  /// Whether the run has fallen short, and has gone on as far as is worth while. That is a little further,
  /// since it may be about to blow up; and to the end if it is cheap, which shows the whole error.
  bool has_seen_enough() const { return seen_enough; }

  /// Whether the largest error was shown by a coarser grid, and so may be that grid's own.
  bool is_cautious() const { return worst().ratio < 1; }

  /// A checkpoint holds the findings and the companions. To restore, call lose_findings() and archive(), and
  /// go on as Companions tells.
  void archive(Archive &archive);
  void lose_findings();

private:
  struct FieldError {
    double error = 0, scale = 0;
    Position place{};
    double time = 0;
    /// How much finer the companion is that showed that error. It is 0 before the first frame.
    double ratio = 0;
    double order = 0;
    Position roughness{};
    /// Its place among the fields, and then among the measures.
    std::size_t which = 0;

    double relative() const;
  };

  /// Of the fields, and at the end of the measures too. The latter have no scale of a field.
  FieldError worst() const;
  std::vector<double> note_scales(Snapshot &fields);
  bool falls_short() const;
  void take_stock(double t);

  std::optional<double> accuracy;
  double renewal;
  std::vector<double> least_scales;
  const Discretisation &run;
  const Integrator *loop;
  std::unique_ptr<FineCheck> check;
  ScaleWatch watch;
  std::vector<ErrorScale> scales;
  std::vector<FieldError> errors;
  MeasureErrors of_measures;
  /// Whether the last frame has been judged.
  bool has_ended = false;
  double looked, renewed, fell_short = infinity, steps_when_short = 0;
  bool seen_enough = false;

public:
  Companions companions;
};

} // namespace holistic
