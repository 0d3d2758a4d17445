#pragma once

#include "series/algebra/monomial.h"

#include <functional>
#include <unordered_map>

namespace holistic {

struct Term {
  Monomial monomial;
  double coefficient;

  bool operator==(const Term &) const = default;
};

/// Distinct monomials, in ascending order.
using Polynomial = std::vector<Term>;

/// No polynomial may have more terms. This many take about a gigabyte while they are summed.
inline constexpr std::size_t max_n_terms = 6'000'000;

/// Accumulates a polynomial, and tells what cancels from what is merely small.
class Sum {
public:
  /// Throws InputError beyond max_n_terms.
  void add(const Monomial &monomial, double coefficient);
  void add(const Polynomial &polynomial, double scale = 1);
  void add_product(const Term &a, const Polynomial &b);
  void add_product(const Polynomial &a, const Polynomial &b);

  /// Returns the sum, and starts again from zero.
  Polynomial take();

private:
  struct Hash {
    std::size_t operator()(const Monomial &monomial) const;
  };
  struct Total {
    double value = 0;
    double magnitude = 0;
  };

  std::unordered_map<Monomial, Total, Hash> totals;
};

Polynomial operator*(const Polynomial &a, const Polynomial &b);

inline Polynomial polynomial_of(Variable variable, double coefficient = 1) {
  return {{{Powers(variable)}, coefficient}};
}

/// As the element `distance` places to the left sees it.
Polynomial shifted(Polynomial polynomial, int distance);

/// Applies a linear map, given by what it does to each shape.
Polynomial map_shapes(const Polynomial &polynomial, const std::function<ShapeSum(Shape)> &map);

/// Applies a linear functional, given by its value for each shape.
Polynomial reduce_shapes(const Polynomial &polynomial, const std::function<double(Shape)> &functional);

} // namespace holistic
