#pragma once

#include "forcing/source.h"
#include "schemes/scheme.h"

#include <span>
#include <vector>

namespace holistic {

/// One polynomial equation on a line.
struct LineProblem {
  Pde pde;
  Domain domain;
  SourcePointer forcing;
  MPI_Comm communicator = MPI_COMM_WORLD;
  /// The values that the field starts with, if they are known. They set the scale of a diffusivity D(u).
  std::optional<Interval> initial_range{};
  /// Whether a scheme that would sample the forcing must average it, as a check on another run does.
  bool avoids_sampling = false;
};

/// A scheme for one field on one axis.
class LineScheme : public Scheme {
public:
  StateShape shape() const final { return {.grid = layout().grid(), .per_point = n_unknowns_per_point()}; }
  virtual const Layout &layout() const = 0;
  virtual std::size_t n_unknowns_per_point() const { return 1; }
  std::size_t n_local_unknowns() const { return layout().owned.size * n_unknowns_per_point(); }

  /// Sets `u` from the field at the start time t. Without `project` it is sampled or cell-averaged.
  virtual void initialize(const SpaceTimeFunction &field, double t, bool project, std::span<double> u) = 0;

  /// Sets values[i n + q] to the field at X_i + fractions[q] H, for the owned points i and the n fractions
  /// in [0, 1]. Values beyond a boundary are unspecified.
  virtual void reconstruct(double t, std::span<const double> u, std::span<const double> fractions,
                           std::span<double> values) = 0;

  std::vector<double> subgrid_frame(double t, std::span<const double> u, int n_parts) final;
};

/// Collective. Throws InputError on every rank.
using LineSchemeMaker = std::function<std::unique_ptr<LineScheme>(const LineProblem &)>;

} // namespace holistic
