#include "formulas/calculus.h"

#include <algorithm>
#include <cmath>
#include <map>

namespace holistic {
namespace {

/// The derivatives of an operation by its operands, which are called x, y and z. One that is left out is
/// zero.
const std::vector<Formula> &slopes_of(const Operation &operation) {
  static const std::map<std::string_view, std::vector<Formula>> parsed = [] {
    const std::map<std::string_view, std::vector<std::string_view>> rules{
        {"+", {"1", "1"}},
        {"-", {"1", "-1"}},
        {"*", {"y", "x"}},
        {"/", {"1/y", "-x/y^2"}},
        {"^", {"y*x^(y - 1)", "x^y*log(x)"}},
        {"~", {"-1"}},
        {"sin", {"cos(x)"}},
        {"cos", {"-sin(x)"}},
        {"tan", {"1 + tan(x)^2"}},
        {"asin", {"1/sqrt(1 - x^2)"}},
        {"acos", {"-1/sqrt(1 - x^2)"}},
        {"atan", {"1/(1 + x^2)"}},
        {"atan2", {"y/(x^2 + y^2)", "-x/(x^2 + y^2)"}},
        {"sinh", {"cosh(x)"}},
        {"cosh", {"sinh(x)"}},
        {"tanh", {"sech(x)^2"}},
        {"sech", {"-sech(x)*tanh(x)"}},
        {"asinh", {"1/sqrt(x^2 + 1)"}},
        {"acosh", {"1/sqrt(x^2 - 1)"}},
        {"atanh", {"1/(1 - x^2)"}},
        {"exp", {"exp(x)"}},
        {"log", {"1/x"}},
        {"log2", {"1/(x*log(2))"}},
        {"log10", {"1/(x*log(10))"}},
        {"sqrt", {"0.5/sqrt(x)"}},
        {"cbrt", {"1/(3*cbrt(x)^2)"}},
        {"erf", {"2/sqrt(pi)*exp(-x^2)"}},
        {"erfc", {"-2/sqrt(pi)*exp(-x^2)"}},
        {"abs", {"sign(x)"}},
        {"mod", {"1", "-floor(x/y)"}},
        {"min", {"x < y", "x >= y"}},
        {"max", {"x >= y", "x < y"}}};
    std::map<std::string_view, std::vector<Formula>> all{{"", {}}};
    for (const auto &[name, texts] : rules)
      for (const std::string_view text : texts)
        all[name].emplace_back(Expression(text, {}, {}, 3));
    return all;
  }();
  return parsed.at(parsed.contains(operation.name) ? operation.name : "");
}

Formula differentiated(const Formula &formula, const std::function<Formula(const Symbol &)> &of_symbol) {
  return rewritten(formula, [&](const Formula &part, const std::vector<Formula> &changes) -> Formula {
    if (!part.operation())
      return part.symbol() ? of_symbol(*part.symbol()) : 0.;
    // The branch that is not taken may be undefined.
    if (part.is("if"))
      return changes[1].key() == changes[2].key()
                 ? changes[1]
                 : Formula("if", {part.operands()[0], changes[1], changes[2]});
    Formula sum;
    for (std::size_t i = 0; const Formula &slope : slopes_of(*part.operation()))
      if (const Formula &change = changes[i++]; !change.is_zero())
        sum = sum + substituted(slope, [&](const Symbol &operand) {
                      return part.operands()[operand.index];
                    }) * change;
    return sum;
  });
}

} // namespace

Formula partial(const Formula &formula, const Symbol &symbol) {
  return differentiated(formula, [&](const Symbol &other) { return other == symbol ? 1. : 0.; });
}

Formula derivative(const Formula &formula, std::size_t axis) {
  return differentiated(formula, [axis](const Symbol &symbol) -> Formula {
    if (symbol.kind == Symbol::Kind::field)
      return Symbol::field(symbol.index, symbol.orders + along(axis));
    return symbol == Symbol::coordinate(axis) ? 1. : 0.;
  });
}

bool may_jump(const Formula &formula, std::size_t axis) {
  bool jumps = false;
  rewritten(formula, [&](const Formula &part, const std::vector<Formula> &) {
    if (part.operation() && !part.is("if") && (slopes_of(*part.operation()).empty() || part.is("mod")))
      jumps |= !part.is_given() || part.symbols().contains(Symbol::coordinate(axis));
    return part;
  });
  return jumps;
}

std::optional<int> degree(const Formula &formula) {
  constexpr double none = 1e6;
  const double found = *rewritten(formula, [](const Formula &part, const std::vector<Formula> &degrees) {
                          if (part.is_given() || part.symbol())
                            return part.is_given() ? 0. : 1.;
                          const double first = *degrees.front().number(), last = *degrees.back().number();
                          const double power = part.operands().back().number().value_or(-1);
                          return part.is("+") || part.is("-") || part.is("~")  ? std::max(first, last)
                                 : part.is("*") || (part.is("/") && last == 0) ? first + last
                                 : part.is("^") && power > 0 && power == std::floor(power) ? first * power
                                                                                           : none;
                        }).number();
  return found < none ? std::optional(static_cast<int>(found)) : std::nullopt;
}

std::optional<double> linear_coefficient(const Formula &formula) {
  const std::vector<Symbol> symbols = formula.field_symbols();
  if (symbols.size() != 1 || degree(formula) != 1 || !substituted(formula, symbols.front(), 0).is_zero())
    return std::nullopt;
  return partial(formula, symbols.front()).number();
}

std::array<Formula, 2> given_and_rest(const Formula &formula) {
  if (formula.is_given())
    return {formula, 0};
  if (!formula.is("+") && !formula.is("-"))
    return {0, formula};
  const auto a = given_and_rest(formula.operands()[0]), b = given_and_rest(formula.operands()[1]);
  return formula.is("+") ? std::array{a[0] + b[0], a[1] + b[1]} : std::array{a[0] - b[0], a[1] - b[1]};
}

} // namespace holistic
