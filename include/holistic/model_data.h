#pragma once

#include <holistic/deal_ii_types.h>
#include <holistic/features.h>
#include <holistic/local_values.h>

#include <cstdint>
#include <functional>
#include <map>
#include <optional>
#include <vector>

namespace holistic {

/// What drives a CoarseModel: the initial field, and the other terms of
///
///     M u′ = −K u + Σ g(t) f + Σ w N(u, t),      u = Σ g(t) d on the Dirichlet DoFs.
///
/// Vectors are in the DoFHandler's numbering, and are copied. Functions must depend on their arguments alone,
/// and be the same on every rank.
class ModelData {
public:
  /// A function g(t). An empty one is 1. It is searched for jumps and pulses down to 1e-4 of the run; name
  /// shorter ones with with_features().
  using Signal = std::function<double(double t)>;
  /// A function N(u, t).
  using Reaction = std::function<double(double u, double t)>;

  /// The solution at the start, with its constrained entries distributed.
  explicit ModelData(InputVector initial, double start_time = 0);

  /// Adds g(t) f, for an assembled right side f_i = ∫ f φ_i. The constraints may have been applied to it.
  void add_load(InputVector load, Signal signal = {});

  /// Adds g(t) d to the boundary values. d is the inhomogeneities of `values`, which are closed constraints
  /// on the same DoFs as the closure's. The closure's own must be zero wherever d is not.
  void add_boundary_values(const dealii::AffineConstraints<double> &values, Signal signal = {});

  /// Adds N to the rate of u everywhere, as M N(u).
  void add_reaction(Reaction reaction);
  /// Adds N with the weights w_i = ∫ r φ_i of a coefficient r, however rough. For a flux through the
  /// boundary, such as radiation, the integral is over that.
  void add_reaction(Reaction reaction, InputVector weights);

  /// When the run is to end. By default it lasts for the closure's duration. A model that is advanced further
  /// is tried that far too, against the same accuracy.
  std::optional<double> end_time{};
  /// The shortest time after the start, or after a jump of the data, by which the solution must be right. By
  /// default it is a hundredth of the run.
  std::optional<double> shortest_time{};
  /// Reactions are evaluated on averages over up to so many parts of each macroscale cell, or at every DoF if
  /// those are fewer.
  unsigned int parts_per_cell = 64;
  /// The model is tried over the run, with about 8 fine solves. If it is off by more than 0.2%, it gets
  /// memories for that and is tried again, up to so many times in all; and up to three times as many while it
  /// is not within the accuracy. With 0 nothing checks it.
  unsigned int most_trials = 4;
  /// The largest error, over the solution's range, that the last trial may show. Beyond it the model throws
  /// AccuracyError. Without one it only warns, above 2%.
  std::optional<double> accuracy = 0.01;
  /// Matrices that were assembled with the Dirichlet constraints have lost the columns through which boundary
  /// values act. Set this if the loads make up for that, as they do when `distribute_local_to_global()` is
  /// given a cell's stiffness matrix with its right side. Otherwise such values are refused.
  bool loads_hold_boundary_values = false;

private:
  friend class MeshModel;
  struct Load {
    std::vector<double> values;
    Signal signal;
  };
  struct BoundaryValues {
    std::map<std::uint64_t, double> values;
    Signal signal;
  };
  struct Term {
    Reaction reaction;
    std::optional<std::vector<double>> weights;
  };

  std::vector<double> initial;
  double start_time;
  std::vector<Load> loads;
  std::vector<BoundaryValues> boundary_values;
  std::vector<Term> reactions;
};

} // namespace holistic
