#pragma once

#include "grid/places.h"
#include "schemes/fine_check.h"
#include "schemes/ode_system.h"

#include <limits>
#include <map>
#include <optional>
#include <span>
#include <string>
#include <vector>

namespace holistic {

struct Problem;
class FieldView;

/// A spatial discretisation of a Problem: its rate, and the fields that a state stands for. Values come field
/// after field.
class Scheme : public OdeSystem {
public:
  virtual StateShape shape() const = 0;
  StateExtent extent() const final { return shape().extent(); }
  std::string place_of_largest(std::span<const double> u) const final;

  /// Sets `u` from the problem's initial fields.
  virtual void initialize(std::span<double> u) = 0;

  /// Those fields as a frame on this subdivision of its grid shows them. They may be undefined at some
  /// points.
  virtual std::vector<double> initial_frame(const Grid &grid) const = 0;

  /// Their ranges, against which errors are measured. Collective.
  virtual std::vector<Interval> initial_ranges() const = 0;

  /// The range of each field in a state, even in one that is blowing up.
  virtual std::vector<Interval> ranges(double t, std::span<const double> u) const;

  /// The code that evaluates g, such as "compiled avx512".
  virtual std::string kernel_name() const = 0;

  /// For each owned point, the fields' values there or their cell averages, and the scheme's own amplitudes.
  virtual void report(double t, std::span<const double> u, std::span<double> field,
                      std::span<double> amplitude) = 0;
  /// The fields at the owned points of the grid subdivided into `n_parts`.
  virtual std::vector<double> subgrid_frame(double t, std::span<const double> u, int n_parts) = 0;

  /// Why other grids say nothing of this scheme's error, if they do not.
  virtual std::optional<std::string> why_grids_differ() const { return std::nullopt; }

  /// Null if other grids are to judge the error. The scheme and its state must outlive it.
  virtual std::unique_ptr<FineCheck> fine_check(std::span<const double> /*u*/) { return nullptr; }

  /// Null if the subgrid frames are to show the fine field. The scheme must outlive it.
  virtual std::shared_ptr<FieldView> field_view() { return nullptr; }

  /// Saves or restores what the data would otherwise replay from t = 0.
  virtual void archive_data(Archive & /*archive*/) const {}

  /// The values that an exchange of halos takes for each point on a face, and this rank's time in those so
  /// far.
  virtual double halo_size() const = 0;
  virtual double exchange_seconds() const { return 0; }

  /// For a closure, the time taken to derive or load it.
  std::optional<double> closure_seconds;

  /// For the log: a line on how it came about, if that took work, and what it found amiss with the data.
  std::string description;
  std::vector<std::string> warnings;
};

using SchemeMaker = std::function<std::unique_ptr<Scheme>(const Problem &)>;

} // namespace holistic
