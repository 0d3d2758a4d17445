#pragma once

#include "formulas/expression_syntax.h"

#include <holistic/equation.h>

#include <array>
#include <map>
#include <optional>

namespace holistic {

/// The powers of u, u_x and u_xx in a product.
using FieldPowers = std::array<int, 3>;

/// A polynomial in u, u_x and u_xx. A term that was written stays even if its constant is zero, so that a
/// parameter sweep keeps one closure.
using FieldPolynomial = std::map<FieldPowers, double>;

/// An equation as numbers: u_t = rhs + forcing_factor φ.
struct Pde {
  FieldPolynomial rhs;
  /// Present if rhs = −(flux)_x.
  std::optional<FieldPolynomial> flux;
  FieldPolynomial forcing_factor{{{0, 0, 0}, 1.}};
  /// Whether derivatives stand for the centred differences of a lattice.
  bool lattice = false;
};

/// Throws InputError, with the term marked and the reason, for an equation outside the theory.
Pde make_pde(const Equation &equation, const Definitions &definitions = {});

double evaluate(const FieldPolynomial &polynomial, double u, double u_x = 0, double u_xx = 0);

/// The partial derivative by u (0), u_x (1) or u_xx (2).
FieldPolynomial partial_derivative(const FieldPolynomial &polynomial, int variable);

/// D(u), from the terms D(u) u_xx of the right side.
FieldPolynomial diffusivity(const Pde &pde);

/// Whether the forcing's factor depends on u.
bool multiplies_forcing(const Pde &pde);

/// c(u), from the terms −c(u) u_x of the right side.
FieldPolynomial advection_speed(const Pde &pde);

} // namespace holistic
