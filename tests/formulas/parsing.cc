#include "compatibility/format.h"
#include "formulas/expression_structure.h"
#include "formulas/pde.h"
#include "support/refusals.h"

#include <boost/test/unit_test.hpp>

#include <cmath>
#include <numbers>
#include <random>

using namespace holistic;
using namespace holistic::testing;
using std::numbers::pi;

namespace {

/// A random formula with no more brackets than precedence needs, and its value.
struct Sample {
  std::string text;
  double value;
  int precedence;

  std::string at_least(int wanted) const { return precedence < wanted ? "(" + text + ")" : text; }
};

Sample random_formula(std::mt19937 &random, int depth, double x, double t) {
  if (depth == 0) {
    const double number = std::uniform_real_distribution(0.1, 3.)(random);
    return std::array<Sample, 3>{
        {{"x", x, 4}, {"t", t, 4}, {fmt::format("{}", number), number, 4}}}[random() % 3];
  }
  const Sample a = random_formula(random, depth - 1, x, t);
  const Sample b = random_formula(random, static_cast<int>(random() % depth), x, t);
  return std::array<Sample, 8>{
      {{a.at_least(0) + " + " + b.at_least(1), a.value + b.value, 0},
       {a.at_least(0) + "-" + b.at_least(1), a.value - b.value, 0},
       {a.at_least(1) + "*" + b.at_least(2), a.value * b.value, 1},
       {a.at_least(1) + "/exp(cos(" + b.text + "))", a.value / std::exp(std::cos(b.value)), 1},
       {"-" + a.at_least(2), -a.value, 2},
       {a.at_least(4) + "^2", a.value * a.value, 3},
       {"sin(" + a.text + ")", std::sin(a.value), 4},
       {"cos(" + a.text + ")", std::cos(a.value), 4}}}[random() % 8];
}

std::string to_text(const FieldPolynomial &polynomial) {
  std::string text;
  for (const auto &[powers, coefficient] : polynomial)
    text += fmt::format("{:+}*u^{}*u_x^{}*u_xx^{}", coefficient, powers[0], powers[1], powers[2]);
  return text;
}

} // namespace

BOOST_AUTO_TEST_CASE(expressions_read_as_people_type_them) {
  const double x = 0.7;
  const std::map<std::string, double> cases{{"2*Pi", 2 * pi},
                                            {"2π", 2 * pi},
                                            {"x**2", x * x},
                                            {"−x²", -x * x},
                                            {"2^3^2", 512},
                                            {"-cos(x)^2", -std::pow(std::cos(x), 2)},
                                            {"2^-x", std::pow(2, -x)},
                                            {"1e−3×t", 2e-3},
                                            {" .5 * SIN (π·x)\n", std::sin(pi * x) / 2},
                                            {"8/4/2", 1},
                                            {"x < 1 ? 3 : 4", 3},
                                            {"if(x ≥ 1 || t != 2, 3, 4)", 4},
                                            {"3x^2", 3 * x * x},
                                            {"mod(-1, 3)", 2},
                                            {"(0 < x && x <= 1)*max(t, ν)", 5}};
  for (const auto &[text, value] : cases)
    BOOST_TEST(std::abs(Expression(text, {{"ν", 5}})(x, 2) - value) < 1e-14, text);
  BOOST_TEST(std::isnan(Expression("max(0, sqrt(-x)) > 1")(1, 0)));
  BOOST_TEST(evaluate_constant("0.1e1/65") == 1. / 65);
}

BOOST_AUTO_TEST_CASE(bad_expressions_are_refused_with_the_place) {
  const std::map<std::string, std::string> cases{{"0,5*sin(x)", "with a point"},
                                                 {"sin(0,5)", "with a point"},
                                                 {"x,t", "comma"},
                                                 {"x=3", "'='"},
                                                 {"sqrt(-1)", "finite"},
                                                 {"1e999", "range"},
                                                 {"", "expected a number"},
                                                 {"sin(x", "closing"},
                                                 {"π*y", "π*y\n      ^"},
                                                 {"sin x", "brackets"},
                                                 {"0 < x < 1", "&&"},
                                                 {"1/2π", "operator"},
                                                 {"foo(x)", "not a known function"},
                                                 {"(x)_x", "only in an equation"},
                                                 {"x\xff", "operator"},
                                                 {std::string(100, '(') + "x", "nests"},
                                                 {std::string(100, '-') + "x", "nests"},
                                                 {std::string(20000, '1'), "longer"}};
  for (const auto &refusal : cases)
    expect_refusal([&] { return Expression(refusal.first); }, refusal.second);
  expect_refusal([] { return evaluate_constant("2*x"); }, "give a number");
}

BOOST_AUTO_TEST_CASE(random_formulas_keep_their_value_in_every_form) {
  std::mt19937 random(1);
  std::vector<double> x(300, 0.1), values(x.size());
  const double t = 0.4;
  x.back() = -0.8;
  int n_waves = 0, n_separated = 0;
  for (int i = 0; i < 3000; ++i) {
    const Sample sample = random_formula(random, 1 + i % 5, x.back(), t);
    const Expression expression(sample.text);
    expression.evaluate(x, t, values);
    BOOST_TEST(values.back() == sample.value, sample.text);
    BOOST_TEST(values.front() == expression(x.front(), t));

    const double tolerance = 1e-9 * (1 + std::abs(sample.value));
    if (const auto waves = as_plane_waves(expression)) {
      double sum = 0;
      for (const PlaneWave &wave : *waves)
        sum += wave.amplitude * std::sin(wave.wavevector[0] * x.back() + wave.frequency * t + wave.phase);
      BOOST_TEST(std::abs(sum - sample.value) < tolerance, sample.text);
      n_waves += waves->size() > 1;
    }
    if (const auto terms = separate(expression, 16)) {
      double sum = 0;
      for (const auto &[space, time] : *terms)
        sum += space(x.back(), NAN) * time(NAN, t);
      BOOST_TEST(std::abs(sum - sample.value) < tolerance, sample.text);
      n_separated += terms->size() > 1;
    }
  }
  BOOST_TEST(n_waves > 30);
  BOOST_TEST(n_separated > 100);
}

BOOST_AUTO_TEST_CASE(burgers_is_the_same_however_it_is_typed) {
  const Pde burgers = make_pde(system_of(Burgers{.viscosity = 0.04, .alpha = 1}));
  for (const Equation &equation : std::vector<Equation>{GeneralEquation{"nu*u_xx - u*u_x", {{"nu", 0.04}}},
                                                        GeneralEquation{"-(u^2/2)_x + 0.04*(u)_xx"},
                                                        ConservationLaw{"u**2/2 − 0.04*u_x + 1"}}) {
    const Pde pde = make_pde(system_of(equation));
    BOOST_TEST(
        (pde.rhs == burgers.rhs && pde.flux == burgers.flux && pde.forcing_factor == burgers.forcing_factor));
  }
  BOOST_TEST(to_text(make_pde(system_of(GeneralEquation{"((1 + u^2)*u_x)_x"})).rhs) ==
             to_text(make_pde(system_of(GeneralEquation{"u_xx + u^2*u_xx + 2*u*u_x^2"})).rhs));
  BOOST_TEST(!make_pde(system_of(GeneralEquation{"(1 + u^2)*u_xx"})).flux);
  BOOST_TEST(make_pde(system_of(GeneralEquation{"u_xx + r*u", {{"r", 0}}})).rhs.size() == 1U);
}

BOOST_AUTO_TEST_CASE(equations_outside_the_theory_are_refused) {
  const std::map<std::string, std::string> cases{{"-u*u_x", "no diffusion"},
                                                 {"u + -2*u_xx", "u + -2*u_xx\n           ^^^^"},
                                                 {"-(1 + u^2)*u_xx", "negative"},
                                                 {"u_xx + u_xxx", "higher"},
                                                 {"(u_xx)_x", "higher"},
                                                 {"u_xx + sin(u)", "sin(u)\n           ^^^^^^"},
                                                 {"x*u_xx", "depend on x"},
                                                 {"u_xx/u", "division"},
                                                 {"u_xx + u^0.5", "power"},
                                                 {"u_xx + (u^4)^4", "degree"},
                                                 {"nu*u_xx", "'nu'"},
                                                 {"u_xx/0", "finite"}};
  for (const auto &refusal : cases)
    expect_refusal([&] { return make_pde(system_of(GeneralEquation{refusal.first})); }, refusal.second);
  expect_refusal([] { return make_pde(system_of(ConservationLaw{"u^2 + u_x"})); }, "negative");
  expect_refusal([] { return make_pde(system_of(ConservationLaw{"-u_xx - u_x"})); }, "higher");
  expect_refusal(
      [] {
        return make_pde(system_of(GeneralEquation{"u_xx", {}, "u_x"}));
      },
      "not on their derivatives");
  expect_refusal([] { return make_pde(system_of(GeneralEquation{"u_xx", {{"u", 1}}})); }, "cannot be called");
  expect_refusal([] { return make_pde(system_of(Burgers{.viscosity = NAN})); }, "viscosity");
}

BOOST_AUTO_TEST_CASE(random_fluxes_round_trip_through_their_right_sides) {
  std::mt19937 random(2);
  for (int i = 0; i < 200; ++i) {
    FieldPolynomial flux{{{0, 1, 0}, -1.}};
    for (int term = 0; term < 4; ++term)
      flux[{1 + static_cast<int>(random() % 4), static_cast<int>(random() % 3), 0}] =
          static_cast<double>(random() % 64) / 8 - 4;
    std::erase_if(flux, [](const auto &term) { return term.second == 0; });
    std::string text;
    for (const auto &[powers, coefficient] : flux)
      text += fmt::format("{:+}*u^{}*u_x^{}", coefficient, powers[0], powers[1]);
    const Pde law = make_pde(system_of(ConservationLaw{text}));
    const Pde general = make_pde(system_of(GeneralEquation{to_text(law.rhs)}));
    BOOST_TEST((law.flux == flux && general.flux == flux && general.rhs == law.rhs), text);
  }
}
