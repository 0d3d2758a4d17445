#include "support/quadrature.h"

#include <boost/math/special_functions/legendre.hpp>

#include <algorithm>

namespace holistic {

Quadrature gauss_quadrature(int n_points, double from, double to, int n_panels) {
  std::vector<double> zeros;
  for (const double zero : boost::math::legendre_p_zeros<double>(n_points)) {
    zeros.push_back(zero);
    if (zero > 0)
      zeros.push_back(-zero);
  }
  std::sort(zeros.begin(), zeros.end());

  const double half_panel = (to - from) / (2 * n_panels);
  Quadrature rule;
  for (int panel = 0; panel < n_panels; ++panel)
    for (const double zero : zeros) {
      const double slope = boost::math::legendre_p_prime(n_points, zero);
      rule.points.push_back(from + (2 * panel + 1 + zero) * half_panel);
      rule.weights.push_back(2 * half_panel / ((1 - zero * zero) * slope * slope));
    }
  return rule;
}

} // namespace holistic
