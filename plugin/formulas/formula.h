#pragma once

#include "formulas/expression.h"

#include <array>
#include <cstdint>
#include <functional>
#include <memory>
#include <optional>
#include <set>
#include <vector>

namespace holistic {

/// How often something is differentiated along x, y and z.
using Orders = std::array<int, 3>;

inline int total(const Orders &orders) {
  return orders[0] + orders[1] + orders[2];
}

inline Orders operator+(const Orders &a, const Orders &b) {
  return {a[0] + b[0], a[1] + b[1], a[2] + b[2]};
}

inline Orders along(std::size_t axis, int order = 1) {
  Orders orders{};
  orders[axis] = order;
  return orders;
}

/// A variable of a Formula.
struct Symbol {
  /// An input is an array that the formula's user supplies.
  enum class Kind { coordinate, field, input };

  Kind kind = Kind::field;
  std::size_t index = 0;
  /// Of a field's derivative.
  Orders orders{};

  auto operator<=>(const Symbol &) const = default;

  static Symbol coordinate(std::size_t index) { return {Kind::coordinate, index}; }
  static Symbol field(std::size_t index, Orders orders = {}) { return {Kind::field, index, orders}; }
  static Symbol input(std::size_t index) { return {Kind::input, index}; }
};

/// A function of the fields, their derivatives, position and time, as a tree that can be differentiated. It
/// never changes, and copies are cheap.
class Formula {
public:
  Formula(double value = 0);
  Formula(Symbol symbol);

  /// Operations on numbers are carried out, and those with 0 and 1 are simplified.
  Formula(std::string_view operation, std::vector<Formula> operands);

  explicit Formula(const Expression &expression);

  std::optional<double> number() const;
  std::optional<Symbol> symbol() const;
  /// Null for a number or a symbol.
  const Operation *operation() const;
  bool is(std::string_view sign) const { return operation() && operation()->name == sign; }
  bool is_zero() const { return number() == 0.; }
  const std::vector<Formula> &operands() const;
  std::size_t depth() const;

  /// A hash of the tree, by which equal subformulas are found. It is the same in every run.
  std::uint64_t key() const;

  const std::set<Symbol> &symbols() const;
  std::vector<Symbol> field_symbols() const;
  /// Whether it is a function of position and time alone.
  bool is_given() const;
  bool depends_on_position() const;
  bool depends_on_time() const { return symbols().contains(Symbol::coordinate(time_coordinate)); }
  /// The highest order of the fields' derivatives in it.
  int order() const;

  /// It must be given.
  Expression expression() const;

private:
  struct Node;
  std::shared_ptr<const Node> node;
};

inline Formula operator+(const Formula &a, const Formula &b) {
  return {"+", {a, b}};
}

inline Formula operator-(const Formula &a, const Formula &b) {
  return {"-", {a, b}};
}

inline Formula operator*(const Formula &a, const Formula &b) {
  return {"*", {a, b}};
}

/// Rebuilds a formula from its leaves up. `rule` is given each distinct subformula, and what became of its
/// operands.
Formula rewritten(const Formula &formula,
                  const std::function<Formula(const Formula &, std::vector<Formula>)> &rule);

/// The largest subformulas that are given, and are no numbers.
std::vector<Formula> given_parts(const Formula &formula);

/// With one symbol replaced.
Formula substituted(const Formula &formula, const Symbol &symbol, const Formula &value);
/// With each symbol replaced.
Formula substituted(const Formula &formula, const std::function<Formula(const Symbol &)> &value);

} // namespace holistic
