#pragma once

#include "frontends/parameters/setup.h"

#include <functional>
#include <optional>
#include <vector>

namespace holistic {

/// A run's fields, one after another, at its output times after the start.
struct Snapshots {
  std::vector<double> times;
  std::vector<std::vector<double>> values;

  /// Those of the first frame that is not before time t, or else of the last.
  std::span<const double> at(double t) const;
};

struct ErrorNorms {
  /// The RMS difference over the RMS deviation of the truth from its spatial mean; or, if the truth is
  /// uniform in space, the RMS difference itself.
  double relative_rms = 0;
  double mean = 0;
  double maximum = 0;
};

/// The true fields at a time, as a frame on a grid would show them.
using Truth = std::function<std::vector<double>(const Grid &, double t)>;

/// From a formula for each field.
Truth exact_truth(const std::vector<Expression> &fields);

/// Each norm is that of the field in which it is largest.
ErrorNorms measure_error(const Snapshots &run, const Grid &grid, const Truth &truth);

/// Ever finer runs of a high-order scheme, on this rank alone. Each has half the spacing, and at most half
/// the step, of the one before.
class ResolvedRun {
public:
  /// The first run has at least this many elements, and resolves the forcing and the initial field.
  ResolvedRun(Setup setup, std::int64_t n_elements);

  /// Makes the next run, unless that would cost too much.
  bool refine();

  /// The finest solution, at its output times. Empty before a run has succeeded.
  const Truth &truth() const { return finest; }
  /// How far the last two runs differ. Empty before there are two.
  const std::optional<ErrorNorms> &change() const { return last_change; }
  /// Such as "spectral, 512 elements".
  const std::string &description() const { return label; }

private:
  void choose_for_line();
  void choose_for_box();
  void run();

  Setup setup;
  double next_cost = 0;
  Truth finest;
  Snapshots latest;
  std::optional<Grid> latest_grid;
  std::optional<ErrorNorms> last_change;
  std::string label;
};

} // namespace holistic
