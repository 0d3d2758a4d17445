#include "formulas/polynomial_range.h"

#include <boost/math/tools/roots.hpp>

namespace holistic {

Univariate::Univariate(const FieldPolynomial &polynomial) {
  for (const auto &[powers, coefficient] : polynomial)
    if (powers[1] + powers[2] == 0 && coefficient != 0) {
      coefficients.resize(static_cast<std::size_t>(powers[0]) + 1);
      coefficients.back() = coefficient;
    }
  if (coefficients.size() > 2)
    turning_points = Univariate(partial_derivative(polynomial, 0)).roots();
}

// It is monotone between its turning points, and has no root beyond Fujiwara's bound.
std::vector<double> Univariate::roots() const {
  double bound = std::numeric_limits<double>::min();
  for (std::size_t n = 0; n + 1 < coefficients.size(); ++n)
    bound = std::max(bound, 3 * std::pow(std::abs(coefficients[n] / coefficients.back()),
                                         1 / static_cast<double>(coefficients.size() - 1 - n)));
  if (coefficients.size() > 1 && std::ranges::count(coefficients, 0.) + 1 == std::ssize(coefficients))
    return coefficients.size() % 2 == 0 ? std::vector{0.} : std::vector<double>{};
  std::vector<double> ends{-bound};
  ends.insert(ends.end(), turning_points.begin(), turning_points.end());
  ends.push_back(bound);
  std::vector<double> found;
  for (std::size_t i = 0; i + 1 < ends.size(); ++i)
    if (ends[i] < ends[i + 1] && ((*this)(ends[i]) < 0) != ((*this)(ends[i + 1]) < 0)) {
      std::uintmax_t n_halvings = 200;
      const auto side = [this](double u) { return (*this)(u) < 0 ? -1. : 1.; };
      found.push_back(boost::math::tools::bisect(side, ends[i], ends[i + 1],
                                                 boost::math::tools::eps_tolerance<double>(), n_halvings)
                          .first);
    }
  return found;
}

SizeBound::SizeBound(const FieldPolynomial &polynomial) {
  std::map<std::array<int, 2>, FieldPolynomial> factors;
  for (const auto &[powers, coefficient] : polynomial)
    if (coefficient != 0)
      factors[{powers[1], powers[2]}][{powers[0], 0, 0}] = coefficient;
  for (const auto &[powers, factor] : factors)
    groups.push_back({Univariate(factor), powers[0], powers[1]});
}

double SizeBound::operator()(const StateRange &range) const {
  double sum = 0;
  for (const Group &group : groups) {
    double term = group.factor(range.value).magnitude();
    for (int n = 0; n < group.n_slopes + group.n_curvatures; ++n)
      term *= n < group.n_slopes ? range.slope : range.curvature;
    sum += term;
  }
  return sum;
}

} // namespace holistic
