#pragma once

#include "stepping/dynamics.h"
#include "stepping/fine_check.h"

#include <memory>
#include <optional>
#include <span>
#include <string>
#include <vector>

namespace holistic {

/// A problem and the scheme that is to solve it, on a line or on a box. It never changes.
class Case : public Dynamics {
public:
  /// In explicit, unforced steps of one unknown: what a step costs for each, and beside them.
  struct Cost {
    double per_unknown;
    double overhead;
  };

  explicit Case(Facts facts) : Dynamics(std::move(facts)) {}

  /// Makes the scheme, and sets `u` to its state at the start. Collective; throws InputError on every rank.
  virtual std::unique_ptr<Scheme> start(double t, std::vector<double> &u) const = 0;
  /// The same on these elements, as a check that must miss nothing between the grid points.
  virtual std::shared_ptr<const Case> companion(const std::vector<Axis> &axes) const = 0;

  /// The initial fields as a frame shows them, at the owned points. They may be undefined at some.
  virtual std::vector<double> initial_frame(const Grid &grid, double t) const = 0;
  /// Their ranges, against which errors are measured. Collective.
  virtual std::vector<Interval> initial_ranges(const Grid &grid, double t) const = 0;

  virtual Cost cost() const = 0;

  /// Null if other grids are to judge the error. The scheme and its state must outlive it. A thorough one may
  /// cost more than the run. Collective.
  virtual std::unique_ptr<FineCheck> fine_check(Scheme & /*scheme*/, std::span<const double> /*u*/,
                                                double /*end*/, bool /*is_thorough*/) const {
    return nullptr;
  }

  /// Likely slips, such as a field that is not periodic. The same on every rank.
  virtual std::vector<std::string> warnings() const = 0;
  /// Saves or restores what the forcing would otherwise replay from t = 0.
  virtual void archive_forcing(Archive &archive, const Scheme &scheme) const = 0;
};

} // namespace holistic
