// Systems of equations on boxes: how they are read, differentiated and evaluated.

#include "compatibility/format.h"
#include "formulas/calculus.h"
#include "formulas/system.h"
#include "kernels/pointwise.h"
#include "support/refusals.h"

#include <boost/test/unit_test.hpp>

#include <cmath>
#include <random>

using namespace holistic;
using namespace holistic::testing;

namespace {

const Vocabulary periodic{{"u", "v"}, {true, true}, {{"nu", 0.3}}, {{"k", "2 + u*a"}, {"a", "sin(x*y)"}}};
const Vocabulary walled{{"u"}, {true, false}};

Formula formula_of(const std::string &text) {
  return Formula(Expression(text, {}, {}, 3));
}

/// u = exp(x/2 + y/3) and v = 2 exp(y/5 − x), whose derivatives are multiples of them.
double field_at(const Symbol &symbol, double x, double y) {
  const auto [a, b] = symbol.index == 0 ? std::pair(1. / 2, 1. / 3) : std::pair(-1., 1. / 5);
  return double(symbol.index + 1) * std::pow(a, symbol.orders[0]) * std::pow(b, symbol.orders[1]) *
         std::exp(a * x + b * y);
}

double value_at(const Formula &formula, double x, double y, double t = 0.4) {
  const auto value = [&](const Symbol &symbol) -> Formula {
    return symbol.kind == Symbol::Kind::field ? field_at(symbol, x, y)
                                              : std::array{x, y, 0., t}[symbol.index];
  };
  return substituted(formula, value).number().value();
}

} // namespace

BOOST_AUTO_TEST_CASE(every_function_has_the_slope_of_its_values) {
  std::vector<std::string> texts{"acosh(2 + x*y)", "atan2(x, y)", "x^y",         "x/y - -x*y",
                                 "min(x, y)*x",    "max(x, y)*x", "mod(5*x, y)", "x < y ? x^3 : log(y - 9)"};
  for (const char *name :
       {"sin", "cos", "tan",  "asin",  "acos", "atan", "sinh", "cosh", "tanh", "sech", "asinh", "atanh",
        "exp", "log", "log2", "log10", "sqrt", "cbrt", "erf",  "erfc", "abs",  "sign", "floor", "heaviside"})
    texts.push_back(fmt::format("{}(x*y + x/2)", name));
  for (const std::string &text : texts)
    for (const std::size_t axis : {0, 1}) {
      const Expression expression(text, {}, {}, 2);
      constexpr double h = 1e-6;
      Position low{0.3, 0.7}, high = low;
      low[axis] -= h;
      high[axis] += h;
      const double difference = (expression.at(high, 0) - expression.at(low, 0)) / (2 * h);
      const double slope = derivative(Formula(expression), axis).expression().at({0.3, 0.7}, 0);
      BOOST_TEST(std::abs(slope - difference) < 1e-8, text << ": " << slope << " and " << difference);
    }
}

BOOST_AUTO_TEST_CASE(vector_calculus_equals_its_terms_written_out) {
  for (const auto &[brief, full] : std::vector<std::pair<std::string, std::string>>{
           {"nu*laplace(u)", "0.3*u_xx + 0.3*u_yy"},
           {"div(k*grad(u))", "k*(u_xx + u_yy) + (u_x*a + u*y*cos(x*y))*u_x + (u_y*a + u*x*cos(x*y))*u_y"},
           {"dot(grad(u), grad(v))", "u_x*v_x + u_y*v_y"},
           {"-laplace(laplace(u))", "-u_xxxx - 2*u_xxyy - u_yyyy"},
           {"div(grad(u) - u*grad(v))", "u_xx + u_yy - u_x*v_x - u_y*v_y - u*(v_xx + v_yy)"},
           {"(u^2/2)_y + (v)_xy", "u*u_y + v_yx"},
           {"t*laplace(u^3)", "3*t*u^2*(u_xx + u_yy) + 6*t*u*(u_x^2 + u_y^2)"}})
    BOOST_TEST(value_at(parse_equation(brief, 0, periodic).expanded, 0.3, 0.8) ==
                   value_at(parse_equation(full, 0, periodic).expanded, 0.3, 0.8),
               boost::test_tools::tolerance(1e-13));
}

BOOST_AUTO_TEST_CASE(an_equation_falls_into_fluxes_a_reaction_and_a_source) {
  const FieldEquation equation =
      parse_equation("(k*u_x)_x + nu*u_yy - (u*v)_x + u/(1 + v^2) + cos(x - t)", 0, periodic);
  const double x = 0.3, y = 0.8, u = field_at(Symbol::field(0), x, y), v = field_at(Symbol::field(1), x, y);
  const auto close = boost::test_tools::tolerance(1e-14);
  BOOST_TEST(value_at(equation.diffusive_flux(0), x, y) == (2 + u * std::sin(x * y)) * u / 2, close);
  BOOST_TEST(value_at(equation.diffusive_flux(1), x, y) == 0.3 * u / 3, close);
  BOOST_TEST(value_at(equation.reaction(), x, y) == u / (1 + v * v), close);
  BOOST_TEST(value_at(equation.source, x, y, 0.1) == std::cos(0.2), close);
  BOOST_TEST(value_at(parse_equation("-nu*grad(u)", 0, periodic, true).expanded, x, y) ==
                 0.3 * u * (1. / 4 + 1. / 9),
             close);
}

BOOST_AUTO_TEST_CASE(degrees_and_jumps_are_recognised) {
  BOOST_TEST(degree(parse_pointwise("sin(x)*u^2*v/3 - u", periodic)).value() == 3);
  BOOST_TEST(!degree(parse_pointwise("u/(1 + v)", periodic)));
  BOOST_TEST(!degree(parse_pointwise("u^1.5", periodic)));
  BOOST_TEST(may_jump(formula_of("x < 1 ? 1 : y"), 0));
  BOOST_TEST(!may_jump(formula_of("x < 1 ? 1 : y"), 1));
  BOOST_TEST(!may_jump(formula_of("abs(x)"), 0));
}

BOOST_AUTO_TEST_CASE(what_cannot_be_solved_is_refused) {
  for (const auto &entry : std::vector<std::pair<std::string, std::string>>{
           {"u_xx + u_zz", "the domain has no axis z"},
           {"u_xx + w", "'w' is neither a field (u)"},
           {"u_xx + u_t", "give only the right side"},
           {"u_xx + u_xxxxx", "higher than the fourth"},
           {"u_xx - u_yyyy", "need a periodic axis, and y has walls"},

           {"u_xx - u_yy", "the diffusion is negative"},
           {"u_yy + u_xxxx", "the diffusion is negative"},
           {"u_x + u^2", "no diffusion"},
           {"u_xx + u/0", "not a finite number"},
           {"grad(u)", "a vector cannot stand here"},
           {"div(u)", "this takes a vector"},
           {"u_xx + u*((x < 1)*u)_x", "something that jumps"}})
    expect_refusal([&] { parse_equation(entry.first, 0, walled); }, entry.second);
  expect_refusal([] { parse_pointwise("5*u_x", walled); }, "not on their derivatives");
  expect_refusal([] { require_distinct({{"u", "y"}, {true, true}}); }, "cannot be called 'y'");
  expect_refusal([] { require_distinct({{"a,b"}}); }, "a field cannot be called");
}

BOOST_AUTO_TEST_CASE(kernels_give_a_formulas_values_wherever_a_point_lies) {
  std::vector<Formula> formulas;
  for (const char *text : {"u/(1 + v^2) - u^-2", "exp(-1/u)*tanh(u*v) + k", "(u - 1.2)^8",
                           "u < v ? sqrt(u) : x*t", "v", "7", "sin(x)", "u^1.5*max(u, v)"})
    formulas.push_back(parse_pointwise(text, periodic));
  Pointwise pointwise(formulas);
  constexpr std::size_t size = 1003, skipped = 3;
  std::mt19937 random(1);
  std::vector<double> x(size), y(size);
  for (std::size_t i = 0; i < size; ++i) {
    x[i] = std::uniform_real_distribution(0., 1.)(random);
    y[i] = std::uniform_real_distribution(0., 1.)(random);
  }
  const auto evaluate_from = [&](std::size_t first) {
    using Arrays = std::vector<std::vector<double>>;
    Arrays leaves(pointwise.leaves().size(), std::vector<double>(size + simd_padding, 1.));
    Arrays results(formulas.size(), std::vector<double>(size + simd_padding));
    std::vector<const double *> in;
    std::vector<double *> out;
    for (std::size_t leaf = 0; leaf < leaves.size(); ++leaf) {
      for (std::size_t i = 0; i < size; ++i)
        leaves[leaf][i] = value_at(pointwise.leaves()[leaf], x[i], y[i]);
      in.push_back(&leaves[leaf][first]);
    }
    for (std::vector<double> &result : results)
      out.push_back(&result[first]);
    pointwise(in.data(), out.data(), size - first);
    return results;
  };
  const auto whole = evaluate_from(0), shifted = evaluate_from(skipped);
  for (std::size_t f = 0; f < formulas.size(); ++f)
    for (std::size_t i = skipped; i < size; ++i) {
      const double exact = value_at(formulas[f], x[i], y[i]);
      BOOST_TEST_REQUIRE(std::abs(whole[f][i] - exact) <
                         1e-14 * (std::abs(exact) + (f == 0 ? 1 : 0)) + 1e-300);
      BOOST_TEST_REQUIRE(whole[f][i] == shifted[f][i]);
    }
}
