#pragma once

#include <map>
#include <memory>
#include <span>
#include <string>
#include <string_view>
#include <vector>

namespace holistic {

struct Token;

/// A formula in x and t, as a user types it. Copies are cheap.
class Expression {
public:
  /// Throws InputError with the place marked and the cause.
  explicit Expression(std::string_view text, const std::map<std::string, double> &constants = {});
  /// From postfix tokens whose only names are x and t.
  static Expression from_postfix(std::vector<Token> tokens);

  double operator()(double x, double t) const;
  /// A value depends on its own x alone, bit for bit, and not on the batch.
  void evaluate(std::span<const double> x, double t, std::span<double> values) const;

  bool depends_on_x() const;
  bool depends_on_t() const;

  const std::vector<Token> &postfix() const;

private:
  Expression() = default;

  struct Implementation;
  std::shared_ptr<const Implementation> implementation;
};

/// The value of a formula without variables, such as `2*pi`. Throws InputError unless it is finite.
double evaluate_constant(std::string_view text);

} // namespace holistic
