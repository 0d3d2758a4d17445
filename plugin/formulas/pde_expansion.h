#pragma once

#include "formulas/expression_syntax.h"
#include "formulas/pde.h"

namespace holistic {

/// The most factors u, u_x and u_xx in a term.
inline constexpr int max_equation_degree = 12;

/// A formula as a polynomial, with the place where each term was first written.
struct Expansion {
  FieldPolynomial polynomial;
  std::map<FieldPowers, TextRange> origins;
};

/// Expands a formula in u and its derivatives up to `highest_derivative`. Throws InputError for anything
/// else.
Expansion expand_formula(std::string_view text, const std::map<std::string, double> &constants,
                         const Definitions &definitions, int highest_derivative);

/// The total derivative by x of a polynomial in u and u_x.
FieldPolynomial x_derivative(const FieldPolynomial &polynomial);

} // namespace holistic
