#pragma once

#include <span>
#include <vector>

namespace holistic {

struct Quadrature {
  std::vector<double> points;
  std::vector<double> weights;
};

/// The Gauss–Legendre rule with `n_points` on each of `n_panels` equal parts of [from, to].
Quadrature gauss_quadrature(int n_points, double from = 0, double to = 1, int n_panels = 1);

/// At x, the polynomial that is 1 at node `which` and 0 at the others.
inline double lagrange_basis(std::span<const double> nodes, std::size_t which, double x) {
  double above = 1, below = 1;
  for (std::size_t other = 0; other < nodes.size(); ++other)
    if (other != which) {
      above *= x - nodes[other];
      below *= nodes[which] - nodes[other];
    }
  return above / below;
}

/// Its derivative.
inline double lagrange_slope(std::span<const double> nodes, std::size_t which, double x) {
  double value = 1, slope = 0;
  for (std::size_t other = 0; other < nodes.size(); ++other)
    if (other != which) {
      slope = (slope * (x - nodes[other]) + value) / (nodes[which] - nodes[other]);
      value *= (x - nodes[other]) / (nodes[which] - nodes[other]);
    }
  return slope;
}

} // namespace holistic
