#pragma once

#include "reduction/reduced_system.h"

namespace holistic {

/// Follows the error e of a reduced system's run on a fine model: M e′ = −K e + N′e + (the run's residual
/// there), in long steps of backward Euler. Its errors are also what the run's spaces lack. Every method is
/// collective.
class ResidualCheck {
public:
  /// The run's own model, or a finer one whose unknowns each lie within a `parent` among the run's.
  struct Target {
    std::shared_ptr<const FineModel> model;
    /// Of multigrid, and the solves that a factorisation would serve.
    double tolerance;
    std::size_t n_solves;
    std::vector<int> parents{};
  };

  /// `u` is the state at the start. The run must outlive it.
  ResidualCheck(ReducedSystem &run, std::span<const double> u, Target target);

  /// Looks at the state, which is at time t, a `step` after the last error. If that is only the share `reach`
  /// of the way to the next step's start, the error is carried on that far.
  void follow(double t, std::span<const double> u, double step, double reach = 1);

  /// The largest of some errors over a field's range so far, or their RMS over its spread if that is more.
  double relative(std::size_t field, std::span<const double> errors) const;

  /// After the errors have been restored from a checkpoint.
  void resume();

  struct Findings {
    /// At the latest look: the run's field on the target's unknowns, and its error.
    std::vector<double> unknowns{}, errors{};
    /// The range of evenly spread values with its mean and variance, which a spike does not inflate.
    Interval spread{};
  };

  const Target target;
  const Amplitudes whole;
  std::vector<Findings> fields;

private:
  struct History {
    /// M e.
    std::vector<double> held;
    std::unique_ptr<Inverse> inverse;
    /// Of the field so far, and of its mean.
    Interval range{}, means{};
    double widest_spread = 0;
  };

  std::vector<double> on_target(std::size_t field, std::span<const double> u, std::span<const double> weights,
                                bool has_offset) const;
  std::vector<double> times_mass(std::size_t field, std::span<const double> values) const;
  /// The mean of the product of two fields, of which an empty one is 1.
  double mean_of(std::size_t field, std::span<const double> first, std::span<const double> second = {}) const;
  void measure(std::size_t field, double t, std::span<const double> unknowns);

  ReducedSystem &run;
  const FineModel &model;
  std::vector<std::unique_ptr<PointTerms>> terms;
  std::vector<History> histories;
  std::vector<double> volumes;
  /// Of the latest look.
  double time, factored_step = 0;
  std::vector<double> signals;
};

} // namespace holistic
