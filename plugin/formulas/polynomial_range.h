#pragma once

#include "formulas/interval.h"
#include "formulas/pde.h"

#include <vector>

namespace holistic {

/// A polynomial in u alone, which knows its turning points and so its exact range on any interval.
class Univariate {
public:
  /// Of the terms without u_x and u_xx.
  explicit Univariate(const FieldPolynomial &polynomial);

  double operator()(double u) const {
    double sum = 0;
    for (std::size_t n = coefficients.size(); n-- > 0;)
      sum = sum * u + coefficients[n];
    return sum;
  }
  Interval operator()(Interval u) const {
    Interval values = Interval::between((*this)(u.low), (*this)(u.high));
    for (const double turn : turning_points)
      values = u.contains(turn) ? hull(values, Interval::point((*this)(turn))) : values;
    return values;
  }

  bool is_constant() const { return coefficients.size() <= 1; }
  /// Where it changes sign, in ascending order.
  std::vector<double> roots() const;

private:
  std::vector<double> coefficients;
  std::vector<double> turning_points;
};

/// Bounds on u, |u_x| and |u_xx|.
struct StateRange {
  Interval value{};
  double slope = 0;
  double curvature = 0;
  /// Of the forcing without its noise, if the field multiplies it.
  Interval forcing{};
};

/// A bound on the absolute value of a polynomial in u, u_x and u_xx. A narrower range never gives more.
class SizeBound {
public:
  explicit SizeBound(const FieldPolynomial &polynomial);

  double operator()(const StateRange &range) const;
  bool is_zero() const { return groups.empty(); }

private:
  struct Group {
    Univariate factor;
    int n_slopes;
    int n_curvatures;
  };
  std::vector<Group> groups;
};

} // namespace holistic
