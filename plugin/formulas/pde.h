#pragma once

#include "formulas/system.h"
#include <array>
#include <map>
#include <optional>

namespace holistic {

/// The powers of u, u_x and u_xx in a product.
using FieldPowers = std::array<int, 3>;

/// A polynomial in u, u_x and u_xx.
using FieldPolynomial = std::map<FieldPowers, double>;

/// An equation as numbers: u_t = rhs + forcing_factor φ.
struct Pde {
  FieldPolynomial rhs{};
  /// Present if rhs = −(flux)_x.
  std::optional<FieldPolynomial> flux{};
  FieldPolynomial forcing_factor{{{0, 0, 0}, 1.}};
  /// Whether derivatives stand for the centred differences of a lattice.
  bool lattice = false;
};

/// Lowers equations on one axis, but for their source. Throws InputError, with the term marked and the
/// reason, unless they are one polynomial of second order.
Pde make_pde(const EquationSystem &system);

double evaluate(const FieldPolynomial &polynomial, double u, double u_x = 0, double u_xx = 0);

/// The partial derivative by u (0), u_x (1) or u_xx (2).
FieldPolynomial partial_derivative(const FieldPolynomial &polynomial, int variable);

/// D(u), from the terms D(u) u_xx of the right side.
FieldPolynomial diffusivity(const Pde &pde);

/// Whether the diffusivity depends on u.
inline bool is_quasi_linear(const Pde &pde) {
  return !partial_derivative(diffusivity(pde), 0).empty();
}

/// Whether the forcing's factor depends on u.
bool multiplies_forcing(const Pde &pde);

/// c(u), from the terms −c(u) u_x of the right side.
FieldPolynomial advection_speed(const Pde &pde);

} // namespace holistic
