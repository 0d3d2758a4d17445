#pragma once

#include "series/algebra/signal.h"

namespace holistic {

/// A quantity of which a closure is a polynomial.
struct Variable {
  enum class Kind : Small {
    parameter,   ///< The constant of the equation's term number `index`.
    state,       ///< The unknown at `offset`.
    difference,  ///< The centred difference of the unknowns of order `index`.
    mirrored,    ///< The unknown at `offset` ≥ 0 plus (index 0) or minus (index 1) its mirror image.
    diffusivity, ///< Derivative number `index` of D(u), in the element at `offset`.
    boundary     ///< Time derivative number `index` of what the nearby boundary prescribes.
  };

  Kind kind = Kind::parameter;
  Small index = 0;
  Small offset = 0;

  auto operator<=>(const Variable &) const = default;

  static Variable parameter(int term) { return {Kind::parameter, narrow(term)}; }
  static Variable state(int offset) { return {Kind::state, 0, narrow(offset)}; }
  static Variable difference(int order) { return {Kind::difference, narrow(order)}; }
  static Variable mirrored(bool odd, int offset) { return {Kind::mirrored, odd, narrow(offset)}; }
  static Variable diffusivity(int derivative, int offset = 0) {
    return {Kind::diffusivity, narrow(derivative), narrow(offset)};
  }
  static Variable boundary(int derivative) { return {Kind::boundary, narrow(derivative)}; }
};

struct Power {
  Variable variable{};
  Small exponent = 0;

  auto operator<=>(const Power &) const = default;
};

/// A product of powers of distinct variables. It never allocates.
class Powers {
public:
  Powers() = default;
  explicit Powers(Variable variable) { multiply(variable, 1); }

  auto operator<=>(const Powers &) const = default;

  const Power *begin() const { return slots.data(); }
  const Power *end() const { return slots.data() + count; }
  bool empty() const { return count == 0; }

  /// A negative exponent divides. Throws InputError if there are too many variables.
  void multiply(Variable variable, int exponent);

private:
  Small count = 0;
  std::array<Power, 14> slots{};
};

/// A term without its coefficient.
struct Monomial {
  Powers powers{};
  Signal signal{};
  Shape shape{};

  auto operator<=>(const Monomial &) const = default;

  Monomial times(Variable variable, int exponent = 1) const;
  Monomial with(Shape other) const { return {powers, signal, other}; }
  Monomial with(const Signal &other) const { return {powers, other, shape}; }
  /// As the element `distance` places to the left sees it.
  Monomial shifted(int distance) const;
};

} // namespace holistic
