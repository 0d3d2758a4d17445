#pragma once

#include "deal_ii/mesh/coarse_loop.h"

namespace holistic {

/// Runs a model from its start, while its error e on the fine unknowns follows M e′ = −K e + (the fine
/// residual) in long steps of backward Euler. Every method is collective.
class ErrorFollower {
public:
  /// The system must outlive it. The model's own steps have this relative tolerance.
  ErrorFollower(CoarseSystem &system, double end, double tolerance);

  /// Goes on by this share of the run, in one step unless there is a flow. Throws RunError on every rank if
  /// the model fails.
  void step_by(double share);
  /// Moves the model alone. With a flow, step_by() leaves it a little short.
  void advance_to(double t);
  /// The largest of some errors over the field's range so far, or their RMS over its spread if that is more.
  double relative(std::span<const double> errors) const;

  /// The model's state, and its error.
  std::vector<double> state, error;

private:
  void follow();
  void widen_range(std::span<const double> field);
  void grow_error(const FineData::Reaction &reaction, double t, std::span<const double> unknowns);
  std::vector<double> times_mass(std::span<const double> unknowns) const;
  double mean_of(std::span<const double> unknowns) const;
  /// The root of the mean square.
  double size_of(std::span<const double> unknowns) const;

  CoarseSystem &system;
  const FineData &data;
  const Pencil &pencil;
  double end, tolerance;
  /// The fewest in the whole run.
  double steps_for_flow;
  CoarseLoop loop;
  std::unique_ptr<Inverse> inverse;
  /// The share of the run that is done, and the length of a step of backward Euler.
  double done = 0, step = 0;
  /// That of the state, and how far it last moved.
  double time = data.start, gap = 0;
  std::vector<double> signals;
  /// M e, and M 1.
  std::vector<double> held, masses;
  double total_mass;
  /// Of the field so far, and of its mean.
  Interval range, means;
  /// The widest range of evenly spread values with the field's variance, which a spike does not inflate.
  double spread = 0;
};

} // namespace holistic
