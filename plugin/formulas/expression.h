#pragma once

#include "formulas/expression_syntax.h"

#include <array>
#include <map>
#include <memory>
#include <span>
#include <string>
#include <string_view>
#include <vector>

namespace holistic {

/// A position along x, y and z.
using Position = std::array<double, 3>;

/// A formula in position and time, as a user types it. Copies are cheap.
class Expression {
public:
  /// Throws InputError with the place marked and the cause.
  explicit Expression(std::string_view text, const std::map<std::string, double> &constants = {},
                      const Definitions &definitions = {}, std::size_t dimension = 1);
  /// From postfix tokens whose only names are x, y, z and t.
  static Expression from_postfix(std::vector<Token> tokens);

  double operator()(double x, double t) const;
  /// A value depends on its own x alone, bit for bit, and not on the batch.
  void evaluate(std::span<const double> x, double t, std::span<double> values) const;
  void evaluate_row(std::span<const double> x, double y, double z, double t, std::span<double> values) const;
  /// Likewise for several rows, which share the work that depends on x alone.
  struct Row {
    double y, z;
    double *values;
  };
  void evaluate_rows(std::span<const double> x, std::span<const Row> rows, double t) const;
  double at(const Position &place, double t) const;
  /// For a few places that do not lie in a row.
  void evaluate_at(std::span<const Position> places, double t, std::span<double> values) const;

  /// The coordinates count from x to t.
  bool depends_on(std::size_t coordinate) const;

  bool depends_on_x() const { return depends_on(0); }
  bool depends_on_t() const { return depends_on(time_coordinate); }

  const std::vector<Token> &postfix() const;

private:
  Expression() = default;

  struct Implementation;
  std::shared_ptr<const Implementation> implementation;
};

/// The value of a formula without variables, such as `2*pi`. Throws InputError unless it is finite.
double evaluate_constant(std::string_view text, const Definitions &definitions = {});

} // namespace holistic
