#pragma once

#include "forcing/schedule.h"
#include "schemes/scheme.h"
#include "stepping/rate_traits.h"

#include <optional>
#include <span>
#include <string>
#include <vector>

namespace holistic {

/// What the time loop asks of a problem: how its data vary, and what to blame when a run goes wrong. The
/// methods that find a fault are collective.
class Dynamics {
public:
  struct Facts {
    std::vector<Axis> axes;
    MPI_Comm communicator;
    bool is_forced;
    bool is_stochastic;
    /// Whether the system itself changes with the grid.
    bool is_lattice = false;
  };

  explicit Dynamics(Facts facts) : facts(std::move(facts)) {}
  virtual ~Dynamics() = default;

  /// How the forcing, the coefficients and the boundary data vary in time.
  virtual std::vector<Variation> variations() const = 0;
  /// Of its scheme, which must outlive them.
  virtual RateTraits traits(const WatchedSystem &scheme) const = 0;

  /// The forcing or a boundary's datum, if that is undefined or unbounded between two times.
  virtual std::optional<std::string> fault_in_data(double from, double to) const = 0;
  /// The fastest rate at which the reaction makes a small change grow.
  virtual double growth_rate(WatchedSystem &scheme, double t, std::span<const double> u) const = 0;
  /// Whether the reaction is driving the largest value to infinity, far faster than the run has gone in the
  /// time elapsed.
  virtual bool blows_up_by_reaction(WatchedSystem &scheme, double t, std::span<const double> u,
                                    double elapsed) const = 0;
  /// What to say if the equation has no sense in this state, as where its diffusivity is negative.
  virtual std::optional<std::string> fault_in_state(WatchedSystem &scheme, double t,
                                                    std::span<const double> u) const = 0;

  const Facts facts;
};

} // namespace holistic
