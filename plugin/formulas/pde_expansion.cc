#include "formulas/pde_expansion.h"

#include "compatibility/format.h"

#include <algorithm>
#include <cmath>

namespace holistic {

namespace {

constexpr FieldPowers no_powers{0, 0, 0};

bool is_number(const FieldPolynomial &polynomial) {
  return polynomial.size() == 1 && polynomial.contains(no_powers);
}

class Expander {
public:
  Expander(std::string_view text, int highest_derivative)
      : text(text), highest_derivative(highest_derivative) {}

  Expansion operator()(const Token &token, std::span<Expansion> operands) const {
    if (token.is("+") || token.is("-")) {
      const double sign = token.is("+") ? 1 : -1;
      for (const auto &[powers, coefficient] : operands[1].polynomial)
        operands[0].polynomial[powers] += sign * coefficient;
      operands[0].origins.merge(operands[1].origins);
      return std::move(operands[0]);
    }
    Expansion result{expand(token, operands), {}};
    for (const auto &term : result.polynomial)
      result.origins[term.first] = token.range;
    return result;
  }

private:
  FieldPolynomial expand(const Token &token, std::span<const Expansion> operands) const {
    if (token.kind == Token::Kind::number)
      return {{no_powers, token.value}};
    if (token.kind == Token::Kind::name)
      return variable(token);
    const FieldPolynomial &first = operands.front().polynomial;
    const FieldPolynomial &last = operands.back().polynomial;
    if (token.differentiates())
      return along_line(token, first, last);
    if (token.is("~"))
      return product(token, first, {{no_powers, -1.}});
    if (token.is("*"))
      return product(token, first, last);
    if (token.is("/"))
      return quotient(token, first, last);
    if (token.is("^"))
      return power(token, first, last);
    refuse(text, token.range,
           fmt::format(
               "'{}' of the field is not a polynomial, which a closure needs; use a few terms of a series",
               token.operation->name));
  }

  FieldPolynomial along_line(const Token &token, const FieldPolynomial &first,
                             const FieldPolynomial &last) const {
    if (token.name == "y" || token.name == "z")
      refuse(text, token.range, fmt::format("the domain has no axis {}", token.name));
    if (token.name == "dot")
      return product(token, first, last);
    return derivative(token, token.name == "laplace" ? derivative(token, first) : first);
  }

  FieldPolynomial variable(const Token &token) const {
    const std::string &name = token.name;
    if (name == "x" || name == "t")
      refuse(
          text, token.range,
          fmt::format("coefficients cannot depend on {}, as one closure serves every element at every time; "
                      "a term in x and t alone belongs in the forcing",
                      name));
    const bool is_derivative =
        name.size() > 2 && name.starts_with("u_") && name.find_first_not_of('x', 2) == std::string::npos;
    if (name != "u" && !is_derivative)
      refuse(text, token.range,
             name == "u_t" ? "give only the right side of u_t = ..."
                           : fmt::format("'{}' is neither u, u_x, u_xx nor one of the constants", name));
    const std::size_t order = is_derivative ? name.size() - 2 : 0;
    require_order(token, static_cast<int>(order));
    FieldPowers powers{};
    powers.at(order) = 1;
    return {{powers, 1.}};
  }

  void require_order(const Token &token, int order) const {
    constexpr std::array reasons{
        "the forcing's factor may depend on u alone",
        "a flux may depend on u and u_x alone, as the theory is for second-order equations",
        "derivatives higher than u_xx are outside the theory, which couples elements for second-order "
        "equations"};
    if (order > highest_derivative)
      refuse(text, token.range, reasons.at(static_cast<std::size_t>(highest_derivative)));
  }

  FieldPolynomial derivative(const Token &token, const FieldPolynomial &polynomial) const {
    for (const auto &[powers, coefficient] : polynomial)
      require_order(token, powers[2] > 0 ? 3 : powers[1] > 0 ? 2 : 1);
    return x_derivative(polynomial);
  }

  FieldPolynomial product(const Token &token, const FieldPolynomial &a, const FieldPolynomial &b) const {
    FieldPolynomial result;
    for (const auto &[p, first] : a)
      for (const auto &[q, second] : b) {
        const FieldPowers powers{p[0] + q[0], p[1] + q[1], p[2] + q[2]};
        if (powers[0] + powers[1] + powers[2] > max_equation_degree)
          refuse_degree(token);
        result[powers] += first * second;
      }
    return result;
  }

  FieldPolynomial quotient(const Token &token, FieldPolynomial dividend,
                           const FieldPolynomial &divisor) const {
    if (!is_number(divisor))
      refuse(text, token.range, "division by the field is not a polynomial, which a closure needs");
    for (auto &term : dividend)
      term.second /= divisor.at(no_powers);
    return dividend;
  }

  FieldPolynomial power(const Token &token, const FieldPolynomial &base,
                        const FieldPolynomial &exponent) const {
    const double n = is_number(exponent) ? exponent.at(no_powers) : -1;
    if (n < 0 || n != std::floor(n))
      refuse(text, token.range, "a power must be 0, 1, 2, ... to give a polynomial, which a closure needs");
    if (n > max_equation_degree)
      refuse_degree(token);
    FieldPolynomial result{{no_powers, 1.}};
    for (int i = 0; i < static_cast<int>(n); ++i)
      result = product(token, result, base);
    return result;
  }

  [[noreturn]] void refuse_degree(const Token &token) const {
    refuse(text, token.range,
           fmt::format("this term's degree is above the limit of {}", max_equation_degree));
  }

  std::string_view text;
  int highest_derivative;
};

} // namespace

Expansion expand_formula(std::string_view text, const std::map<std::string, double> &constants,
                         const Definitions &definitions, int highest_derivative) {
  auto expansion = fold_postfix<Expansion>(parse_formula(text, constants, definitions),
                                           Expander(text, highest_derivative));
  for (const auto &[powers, coefficient] : expansion.polynomial)
    if (!std::isfinite(coefficient))
      refuse(text, expansion.origins.at(powers), "this term's coefficient is not a finite number");
  return expansion;
}

FieldPolynomial x_derivative(const FieldPolynomial &polynomial) {
  FieldPolynomial result;
  for (const auto &[powers, coefficient] : polynomial) {
    if (powers[0] > 0)
      result[{powers[0] - 1, powers[1] + 1, 0}] += powers[0] * coefficient;
    if (powers[1] > 0)
      result[{powers[0], powers[1] - 1, 1}] += powers[1] * coefficient;
  }
  return result;
}

} // namespace holistic
