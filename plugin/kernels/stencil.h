#pragma once

#include <compare>
#include <map>
#include <vector>

namespace holistic {

/// The input array `field` at an offset from the current point, or the temporary whose number is `offset`.
struct Operand {
  static constexpr int temporary_field = -1;

  int field = 0;
  int offset = 0;

  auto operator<=>(const Operand &) const = default;

  static Operand temporary(int number) { return {temporary_field, number}; }
  bool is_temporary() const { return field == temporary_field; }
};

struct Coefficient {
  double value = 0;
  /// Whether the value is the same for all physical constants, so that code may depend on it.
  bool literal = false;
};

/// From a product's operands, in ascending order and with repeats, to its coefficient.
using StencilPolynomial = std::map<std::vector<Operand>, Coefficient>;

void add_term(StencilPolynomial &polynomial, std::vector<Operand> operands, Coefficient coefficient);

/// Polynomials in nearby values of some arrays, to be evaluated at every point.
struct Stencil {
  struct Temporary {
    StencilPolynomial polynomial;
    bool inverted = false;
  };

  /// Each may use the earlier ones.
  std::vector<Temporary> temporaries{};
  std::vector<StencilPolynomial> outputs{};
  /// Whether it runs often enough to repay a search for its cheapest factoring.
  bool is_hot = false;

  Operand add_temporary(StencilPolynomial polynomial, bool inverted = false);
};

/// The stencil of the first output's partial derivatives by the given operands.
Stencil gradient(const Stencil &stencil, const std::vector<Operand> &variables);

} // namespace holistic
