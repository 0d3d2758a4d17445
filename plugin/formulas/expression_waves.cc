#include "formulas/expression_structure.h"
#include "formulas/expression_syntax.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <complex>

namespace holistic {

namespace {

constexpr std::size_t max_exponentials = 512;
constexpr double max_power = 16;

/// slope_x x + slope_t t + Σ c exp i(kx + ωt), with each c stored under {k, ω}.
struct WaveSum {
  double slope_x = 0;
  double slope_t = 0;
  std::map<std::array<double, 2>, std::complex<double>> exponentials{};

  static WaveSum constant(double value) { return {.exponentials = {{{0., 0.}, value}}}; }
  bool has_slope() const { return slope_x != 0 || slope_t != 0; }
  bool is_linear() const { return exponentials.size() == exponentials.count({0., 0.}); }
  bool is_constant() const { return is_linear() && !has_slope(); }
  double offset() const { return exponentials.contains({0., 0.}) ? exponentials.at({0., 0.}).real() : 0; }
};

using MaybeSeries = std::optional<WaveSum>;

WaveSum plus_multiple(WaveSum sum, double factor, const WaveSum &term) {
  sum.slope_x += factor * term.slope_x;
  sum.slope_t += factor * term.slope_t;
  for (const auto &[rates, coefficient] : term.exponentials)
    sum.exponentials[rates] += factor * coefficient;
  return sum;
}

MaybeSeries product(const WaveSum &a, const WaveSum &b) {
  if (a.is_constant() || b.is_constant())
    return a.is_constant() ? plus_multiple({}, a.offset(), b) : plus_multiple({}, b.offset(), a);
  if (a.has_slope() || b.has_slope() || a.exponentials.size() * b.exponentials.size() > 4 * max_exponentials)
    return std::nullopt;
  WaveSum result;
  for (const auto &[p, first] : a.exponentials)
    for (const auto &[q, second] : b.exponentials)
      result.exponentials[{p[0] + q[0], p[1] + q[1]}] += first * second;
  return result;
}

MaybeSeries power(const WaveSum &base, double exponent) {
  if (exponent < 0 || exponent > max_power || exponent != std::floor(exponent))
    return std::nullopt;
  MaybeSeries result = WaveSum::constant(1);
  for (int i = 0; result && i < static_cast<int>(exponent); ++i)
    result = product(*result, base);
  return result;
}

/// c exp(i argument) plus its conjugate.
WaveSum harmonic(const WaveSum &argument, std::complex<double> c) {
  c *= std::polar(1., argument.offset());
  WaveSum result;
  result.exponentials[{argument.slope_x, argument.slope_t}] += c;
  result.exponentials[{-argument.slope_x, -argument.slope_t}] += std::conj(c);
  return result;
}

MaybeSeries apply(const Token &token, const WaveSum &a, const WaveSum &b) {
  if (token.is("+") || token.is("-"))
    return plus_multiple(a, token.is("+") ? 1 : -1, b);
  if (token.is("~"))
    return plus_multiple({}, -1, a);
  if (token.is("*"))
    return product(a, b);
  if (token.is("/") && b.is_constant())
    return plus_multiple({}, 1 / b.offset(), a);
  if (token.is("^") && b.is_constant())
    return power(a, b.offset());
  if ((token.is("sin") || token.is("cos")) && a.is_linear())
    return harmonic(a, token.is("cos") ? std::complex(0.5, 0.) : std::complex(0., -0.5));
  return std::nullopt;
}

bool is_usable(const WaveSum &series) {
  return series.exponentials.size() <= max_exponentials && std::isfinite(series.slope_x + series.slope_t) &&
         std::all_of(series.exponentials.begin(), series.exponentials.end(), [](const auto &term) {
           return std::isfinite(term.first[0] + term.first[1] + std::norm(term.second));
         });
}

MaybeSeries combine(const Token &token, std::span<MaybeSeries> operands) {
  if (token.kind == Token::Kind::number)
    return WaveSum::constant(token.value);
  if (token.kind == Token::Kind::name)
    return token.name == "x" ? WaveSum{.slope_x = 1} : WaveSum{.slope_t = 1};
  const MaybeSeries &first = operands.front();
  const MaybeSeries &last = operands.back();
  MaybeSeries result = first && last ? apply(token, *first, *last) : std::nullopt;
  return result && is_usable(*result) ? result : std::nullopt;
}

} // namespace

std::optional<std::vector<Wave>> as_waves(const Expression &expression) {
  const auto series = fold_postfix<MaybeSeries>(expression.postfix(), combine);
  if (!series || series->has_slope())
    return std::nullopt;
  std::vector<Wave> waves;
  constexpr std::array<double, 2> steady{};
  for (const auto &[rates, c] : series->exponentials)
    if (c != 0. && rates >= steady)
      waves.push_back(
          {(rates == steady ? 1 : 2) * std::abs(c), rates[0], rates[1], std::atan2(c.real(), -c.imag())});
  return waves;
}

} // namespace holistic
