#include "formulas/pde.h"

#include <algorithm>
#include <cmath>

namespace holistic {

namespace {

/// The polynomial in u that multiplies u_x^n_slopes u_xx^n_curvatures, times `sign`.
FieldPolynomial cofactor(const FieldPolynomial &polynomial, int n_slopes, int n_curvatures, double sign) {
  FieldPolynomial result;
  for (const auto &[powers, coefficient] : polynomial)
    if (powers[1] == n_slopes && powers[2] == n_curvatures)
      result[{powers[0], 0, 0}] = sign * coefficient;
  return result;
}

} // namespace

double evaluate(const FieldPolynomial &polynomial, double u, double u_x, double u_xx) {
  const std::array variables{u, u_x, u_xx};
  double sum = 0;
  for (auto [powers, term] : polynomial) {
    for (std::size_t i = 0; i < variables.size(); ++i)
      for (int n = 0; n < powers[i]; ++n)
        term *= variables[i];
    sum += term;
  }
  return sum;
}

FieldPolynomial partial_derivative(const FieldPolynomial &polynomial, int variable) {
  FieldPolynomial result;
  for (const auto &[powers, coefficient] : polynomial) {
    FieldPowers lowered = powers;
    if (const int power = lowered.at(static_cast<std::size_t>(variable))--; power > 0)
      result[lowered] = power * coefficient;
  }
  return result;
}

FieldPolynomial diffusivity(const Pde &pde) {
  return cofactor(pde.rhs, 0, 1, 1);
}

bool multiplies_forcing(const Pde &pde) {
  return std::ranges::any_of(partial_derivative(pde.forcing_factor, 0),
                             [](const auto &term) { return term.second != 0; });
}

FieldPolynomial advection_speed(const Pde &pde) {
  return cofactor(pde.rhs, 1, 0, -1);
}

} // namespace holistic
