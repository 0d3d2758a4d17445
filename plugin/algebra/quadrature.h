#pragma once

#include <vector>

namespace holistic {

struct Quadrature {
  std::vector<double> points;
  std::vector<double> weights;
};

/// The Gauss–Legendre rule with `n_points` on each of `n_panels` equal parts of [from, to].
Quadrature gauss_quadrature(int n_points, double from = 0, double to = 1, int n_panels = 1);

} // namespace holistic
