#pragma once

#include "baselines/kernels.h"
#include "formulas/pde.h"

#include <vector>

namespace holistic {

/// A polynomial in the form that the kernels read.
class PolynomialTerms {
public:
  explicit PolynomialTerms(const FieldPolynomial &polynomial = {}) {
    for (const auto &[powers, coefficient] : polynomial)
      terms.push_back({coefficient, {powers[0], powers[1], powers[2]}});
  }

  TermList list() const { return {terms.data(), terms.size()}; }

private:
  std::vector<PolynomialTerm> terms;
};

inline std::optional<QuadraticFlux> as_quadratic(FieldPolynomial flux) {
  const QuadraticFlux quadratic{flux[{1, 0, 0}], flux[{2, 0, 0}], -flux[{0, 1, 0}]};
  return flux.size() == 3 ? std::optional(quadratic) : std::nullopt;
}

/// The polynomial's value, if it is a constant.
inline std::optional<double> as_constant(FieldPolynomial polynomial) {
  const double value = polynomial[{0, 0, 0}];
  return polynomial.size() == 1 ? std::optional(value) : std::nullopt;
}

} // namespace holistic
