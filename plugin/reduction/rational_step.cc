#include "reduction/rational_step.h"

#include "support/exponential_weights.h"

#include <algorithm>
#include <cmath>
#include <numbers>

namespace holistic {

namespace {

using Series = std::vector<std::array<double, 3>>;

Series interpolating(double step, double scale, std::size_t degree) {
  Series series(degree + 1);
  const auto n = static_cast<double>(degree);
  for (std::size_t node = 0; node <= degree; ++node) {
    const double x = std::cos(std::numbers::pi * static_cast<double>(node) / n);
    const double rate = (1 - x) / std::max(1 + x, 1e-20) / scale;
    const ExponentialWeights exact(-rate * step, step);
    const double share = (1 + scale * rate) * (node == 0 || node == degree ? 1 : 2) / n;
    // At a huge rate, the weights of the start and the middle are only rounding.
    const std::array values = node == degree
                                  ? std::array{scale / n, 0., scale / n}
                                  : std::array{share * (exact.first + 2 * exact.middle + exact.last),
                                               share * 2 * exact.middle, share * exact.last};
    double chebyshev = 1, before = x;
    for (std::size_t k = 0; k <= degree; ++k) {
      for (std::size_t which = 0; which < 3; ++which)
        series[k][which] += values[which] * chebyshev * (k == 0 || k == degree ? 0.5 : 1);
      const double next = 2 * x * chebyshev - before;
      before = chebyshev;
      chebyshev = next;
    }
  }
  return series;
}

/// The shortest within the tolerance, or nothing if that has more than the degree.
Series shortest(double step, double scale, double tolerance, std::size_t most) {
  const Series longer = interpolating(step, scale, 2 * most);
  std::size_t degree = 2 * most;
  // Interpolation at most doubles the error of leaving out terms.
  for (double left_out = 0; degree > 2; --degree) {
    left_out += std::abs(std::ranges::max(longer[degree], {}, [](double c) { return std::abs(c); }));
    if (2 * left_out > tolerance * std::min(scale, step))
      break;
  }
  return degree <= most ? interpolating(step, scale, degree) : Series{};
}

} // namespace

// The error falls by about 1 + √2 with each term, for a γ near √2 steps over their number.
RationalStep::RationalStep(double step, double last_scale, double tolerance) : step(step), scale(last_scale) {
  const double usual = 2 - std::log(tolerance) / 0.85;
  if (scale > 0)
    coefficients = shortest(step, scale, tolerance, static_cast<std::size_t>(2 * usual));
  if (!coefficients.empty())
    return;
  scale = 1.4 * step / usual;
  coefficients = shortest(step, scale, tolerance, static_cast<std::size_t>(3 * usual));
}

} // namespace holistic
