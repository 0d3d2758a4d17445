#pragma once

#include "grid/places.h"
#include "schemes/ode_system.h"

#include <limits>
#include <map>
#include <optional>
#include <span>
#include <string>
#include <vector>

namespace holistic {

/// How a run is faring. It is the same on every rank.
struct Diagnostics {
  /// The largest speed times H / D(u), and the largest that the scheme can bear.
  double cell_reynolds = 0;
  double cell_reynolds_limit = std::numeric_limits<double>::infinity();
  /// Further entries for the summary, such as the share of faces blended.
  std::map<std::string, double> figures{};
};

/// How a closure was found, and the time taken to derive or load it.
struct Construction {
  std::string name;
  double seconds = 0;
};

/// A system that the time loop can watch over.
class WatchedSystem : public OdeSystem {
public:
  /// Sets the unknowns that stand for prescribed boundary values. No rate reads them. It is not collective.
  virtual void impose_boundary_values(double /*t*/, std::span<double> /*u*/) const {}

  /// Throws RunError on every rank, with the place, if the diffusivity is negative.
  virtual Diagnostics diagnose(double t, std::span<const double> u) = 0;

  /// For messages, a place on the grid of its shape.
  virtual std::string describe_place(const Position &place) const {
    return holistic::describe_place(place, shape().grid.dimension());
  }
};

/// A spatial discretisation: its rate, and the fields that a state stands for. Values come field after field.
class Scheme : public WatchedSystem {
public:
  /// The code that evaluates g, such as "compiled avx512".
  virtual std::string kernel_name() const = 0;

  /// For each owned point, the fields' values there or their cell averages, and the scheme's own amplitudes.
  virtual void report(double t, std::span<const double> u, std::span<double> field,
                      std::span<double> amplitude) = 0;
  /// The fields at the owned points of the grid subdivided into `n_parts`.
  virtual std::vector<double> subgrid_frame(double t, std::span<const double> u, int n_parts) = 0;

  /// Why other grids say nothing of this scheme's error, if they do not.
  virtual std::optional<std::string> why_grids_differ() const { return std::nullopt; }

  /// The time that this rank has spent exchanging halos.
  virtual double exchange_seconds() const { return 0; }

  /// Empty unless the scheme is a closure.
  std::optional<Construction> construction;
};

} // namespace holistic
