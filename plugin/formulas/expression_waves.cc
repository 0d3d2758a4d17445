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

/// A number for each of x, y, z and t.
using Rates = std::array<double, 4>;

Rates plus_multiple(Rates sum, double factor, const Rates &term) {
  for (std::size_t i = 0; i < sum.size(); ++i)
    sum[i] += factor * term[i];
  return sum;
}

/// slopes·(x, t) + Σ c exp i(k·x + ωt), with each c stored under {k, ω}.
struct WaveSum {
  Rates slopes{};
  std::map<Rates, std::complex<double>> exponentials{};

  static WaveSum constant(double value) { return {.exponentials = {{Rates{}, value}}}; }
  bool has_slope() const { return slopes != Rates{}; }
  bool is_linear() const { return exponentials.size() == exponentials.count({}); }
  bool is_constant() const { return is_linear() && !has_slope(); }
  double offset() const { return exponentials.contains({}) ? exponentials.at({}).real() : 0; }
};

using MaybeSeries = std::optional<WaveSum>;

WaveSum plus_multiple(WaveSum sum, double factor, const WaveSum &term) {
  sum.slopes = plus_multiple(sum.slopes, factor, term.slopes);
  for (const auto &[rates, coefficient] : term.exponentials)
    sum.exponentials[rates] += factor * coefficient;
  return sum;
}

MaybeSeries product(const WaveSum &a, const WaveSum &b) {
  if (a.is_constant() || b.is_constant())
    return a.is_constant() ? plus_multiple(WaveSum{}, a.offset(), b)
                           : plus_multiple(WaveSum{}, b.offset(), a);
  if (a.has_slope() || b.has_slope() || a.exponentials.size() * b.exponentials.size() > 4 * max_exponentials)
    return std::nullopt;
  WaveSum result;
  for (const auto &[p, first] : a.exponentials)
    for (const auto &[q, second] : b.exponentials)
      result.exponentials[plus_multiple(p, 1, q)] += first * second;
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
  result.exponentials[argument.slopes] += c;
  result.exponentials[plus_multiple(Rates{}, -1, argument.slopes)] += std::conj(c);
  return result;
}

MaybeSeries apply(const Token &token, const WaveSum &a, const WaveSum &b) {
  if (token.is("+") || token.is("-"))
    return plus_multiple(a, token.is("+") ? 1 : -1, b);
  if (token.is("~"))
    return plus_multiple(WaveSum{}, -1, a);
  if (token.is("*"))
    return product(a, b);
  if (token.is("/") && b.is_constant())
    return plus_multiple(WaveSum{}, 1 / b.offset(), a);
  if (token.is("^") && b.is_constant())
    return power(a, b.offset());
  if ((token.is("sin") || token.is("cos")) && a.is_linear())
    return harmonic(a, token.is("cos") ? std::complex(0.5, 0.) : std::complex(0., -0.5));
  return std::nullopt;
}

bool is_usable(const WaveSum &series) {
  const auto sum = [](const Rates &rates) { return rates[0] + rates[1] + rates[2] + rates[3]; };
  return series.exponentials.size() <= max_exponentials && std::isfinite(sum(series.slopes)) &&
         std::all_of(series.exponentials.begin(), series.exponentials.end(), [&](const auto &term) {
           return std::isfinite(sum(term.first) + std::norm(term.second));
         });
}

MaybeSeries combine(const Token &token, std::span<MaybeSeries> operands) {
  if (token.kind == Token::Kind::number)
    return WaveSum::constant(token.value);
  if (const auto coordinate = token.coordinate()) {
    WaveSum linear;
    linear.slopes[*coordinate] = 1;
    return linear;
  }
  const MaybeSeries &first = operands.front();
  const MaybeSeries &last = operands.back();
  MaybeSeries result = first && last ? apply(token, *first, *last) : std::nullopt;
  return result && is_usable(*result) ? result : std::nullopt;
}

} // namespace

std::optional<std::vector<PlaneWave>> as_plane_waves(const Expression &expression) {
  const auto series = fold_postfix<MaybeSeries>(expression.postfix(), combine);
  if (!series || series->has_slope())
    return std::nullopt;
  std::vector<PlaneWave> waves;
  for (const auto &[rates, c] : series->exponentials)
    if (c != 0. && rates >= Rates{})
      waves.push_back({(rates == Rates{} ? 1 : 2) * std::abs(c),
                       {rates[0], rates[1], rates[2]},
                       rates[time_coordinate],
                       std::atan2(c.real(), -c.imag())});
  return waves;
}

} // namespace holistic
