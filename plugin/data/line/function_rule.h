#pragma once

#include "data/line/source.h"
#include "support/quadrature.h"

namespace holistic {

/// Rules on an interval get finer from level 0 to this.
inline constexpr std::size_t finest_level = 10;

/// Takes functionals of a function on intervals. It interpolates the function at Gauss points on equal
/// panels, and integrates the interpolant exactly, so that the points need not resolve the weights.
class FunctionRule {
public:
  /// The parts are functionals on 0 ≤ ξ ≤ 1.
  FunctionRule(std::size_t level, const std::vector<Functional> &parts);

  /// Samples the function on the intervals, and sets values[p][i] to part p on the i-th.
  void apply(const SpaceTimeFunction &function, const Domain &domain, double t, Window intervals,
             Fields &values);

  /// The share of the panels of the i-th interval last sampled whose last two Legendre coefficients are not
  /// negligible beside `scale` or the samples.
  double unresolved_share(std::size_t i, double scale) const;
  /// The largest finite magnitude sampled on that interval.
  double magnitude(std::size_t i) const;

private:
  void add_panel(const std::vector<Functional> &parts, const Quadrature &gauss, std::size_t panel);

  std::size_t n_per_panel;
  std::size_t n_panels;
  std::vector<double> positions;
  /// A row for each part, and two for the tail of one panel.
  std::vector<double> weights;
  std::vector<double> tail_weights;

  std::size_t n_intervals = 0;
  double tolerance = 0;
  /// A row for each position, or for each tail coefficient, and a column for each interval.
  std::vector<double> x, samples, tails;
  Isa isa = active_isa();
};

} // namespace holistic
