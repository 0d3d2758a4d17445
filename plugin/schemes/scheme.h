#pragma once

#include "forcing/source.h"
#include "schemes/ode_system.h"

#include <map>
#include <span>
#include <string>

namespace holistic {

/// What a scheme discretises, and where.
struct Problem {
  Pde pde;
  Domain domain;
  SourcePointer forcing;
  MPI_Comm communicator = MPI_COMM_WORLD;
  /// The values that the field starts with, if they are known. They set the scale of a diffusivity D(u).
  std::optional<Interval> initial_range{};
  /// Whether a scheme that would sample the forcing must average it, as a check on another run does.
  bool avoids_sampling = false;
};

/// How a run is faring. It is the same on every rank.
struct Diagnostics {
  /// The largest speed times H / D(u), and the largest that the scheme can bear.
  double cell_reynolds = 0;
  double cell_reynolds_limit = std::numeric_limits<double>::infinity();
  /// Further entries for the summary, such as the share of faces blended.
  std::map<std::string, double> figures{};
};

/// A spatial discretisation of one field on one axis: its rate, and the way from a field to a state and back.
class Scheme : public OdeSystem {
public:
  StateShape shape() const final { return {.grid = layout().grid(), .per_point = n_unknowns_per_point()}; }
  virtual const Layout &layout() const = 0;
  virtual std::size_t n_unknowns_per_point() const { return 1; }
  std::size_t n_local_unknowns() const { return layout().owned.size * n_unknowns_per_point(); }

  /// The code that evaluates g, such as "compiled avx512".
  virtual std::string kernel_name() const = 0;

  /// Sets `u` from the field at the start time t. Without `project` it is sampled or cell-averaged.
  virtual void initialize(const SpaceTimeFunction &field, double t, bool project, std::span<double> u) = 0;

  /// Sets the unknowns that stand for prescribed boundary values. No rate reads them. It is not collective.
  virtual void impose_boundary_values(double /*t*/, std::span<double> /*u*/) const {}

  /// For each owned point, the field's value there or its cell average, and the scheme's own amplitude.
  virtual void report(double t, std::span<const double> u, std::span<double> field,
                      std::span<double> amplitude) = 0;

  /// Sets values[i n + q] to the field at X_i + fractions[q] H, for the owned points i and the n fractions
  /// in [0, 1]. Values beyond a boundary are unspecified.
  virtual void reconstruct(double t, std::span<const double> u, std::span<const double> fractions,
                           std::span<double> values) = 0;

  /// Throws RunError on every rank, with the place, if the diffusivity is negative.
  virtual Diagnostics diagnose(double t, std::span<const double> u) = 0;

  /// Why other grids say nothing of this scheme's error, if they do not.
  virtual std::optional<std::string> why_grids_differ() const { return std::nullopt; }

  /// The time that this rank has spent exchanging halos.
  virtual double exchange_seconds() const { return 0; }
};

/// Collective. Throws InputError on every rank.
using SchemeMaker = std::function<std::unique_ptr<Scheme>(const Problem &)>;

} // namespace holistic
