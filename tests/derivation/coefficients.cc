#include "series/closure/term_text.h"
#include "support/closures.h"
#include "support/data.h"

#include <boost/test/unit_test.hpp>

#include <cmath>
#include <regex>

using namespace holistic;
using namespace holistic::testing;

namespace {

using Coefficients = std::map<std::pair<Order, Monomial>, double>;

Monomial without_constants(Monomial monomial) {
  for (const auto [variable, exponent] : Powers(monomial.powers))
    if (variable.kind == Variable::Kind::parameter)
      monomial.powers.multiply(variable, -exponent);
  return monomial;
}

/// The prototype writes u for a cell average, and repeats a convolution instead of raising it to a power.
Monomial reference_monomial(std::string text) {
  static const std::regex thrice(R"((Z\d)\.\1\.\1\.)");
  static const std::regex twice(R"((Z\d)\.\1\.)");
  std::replace(text.begin(), text.end(), 'u', 'U');
  return parse_monomial(std::regex_replace(std::regex_replace(text, thrice, "$1^3."), twice, "$1^2."));
}

void check_equal(const Coefficients &derived, const Coefficients &expected) {
  BOOST_TEST(derived.size() == expected.size());
  for (const auto &[key, coefficient] : expected) {
    BOOST_TEST_INFO(to_text(key.second));
    BOOST_TEST(std::abs((derived.contains(key) ? derived.at(key) : 1e9) - coefficient) < 1e-8);
  }
}

/// Compares every order that the file holds.
void check_against(const std::string &file, const Closure &closure) {
  Coefficients expected;
  Coefficients derived;
  for (const auto &row : read_csv(source_path("tests/data/" + file))) {
    const Order order{std::stoi(row[0]), std::stoi(row[1]), std::stoi(row[2])};
    expected[{order, reference_monomial(row[3])}] = std::stod(row[4]);
    for (const Term &term : closure.interior.evolution.at(order))
      derived[{order, without_constants(term.monomial)}] = term.coefficient;
  }
  check_equal(derived, expected);
}

double coefficient(const Closure &closure, Order order, const std::string &text) {
  for (const Term &term : closure.interior.evolution.at(order))
    if (without_constants(term.monomial) == parse_monomial(text))
      return term.coefficient;
  return 0;
}

} // namespace

BOOST_AUTO_TEST_CASE(half_element_terms_match_the_prototype) {
  const Closure closure =
      derive_for(Burgers{}, {.forcing_order = 2, .projection = Projection::half_element, .total_order = 3});
  check_against("half_element_terms.csv", closure);
  BOOST_TEST(n_terms(closure.interior.evolution) == 515U);
}

BOOST_AUTO_TEST_CASE(whole_element_terms_match_the_prototype) {
  const Closure closure = derive_for(Burgers{}, {.nonlinear_order = 3});
  check_against("whole_element_terms.csv", closure);
  BOOST_TEST(n_terms(closure.interior.evolution) == 452U);
}

BOOST_AUTO_TEST_CASE(lattice_terms_match_the_prototype) {
  const Closure closure = derive_for(LatticeBurgers{}, {.total_order = 4});
  check_against("lattice_terms.csv", closure);
  // The paper's coarse lattice.
  BOOST_TEST(std::abs(coefficient(closure, {0, 1, 1}, "U[0] phi1[0]") + 1. / 8) < 1e-14);
  BOOST_TEST(std::abs(coefficient(closure, {1, 1, 0}, "U[0] U[1]") + 1. / 2) < 1e-14);
}

BOOST_AUTO_TEST_CASE(lattice_terms_approach_the_continuous_ones) {
  const Closure continuous = derive_for(Burgers{}, {.width = 2});
  const auto distance = [&](int refinement) {
    const Closure lattice = derive_for(LatticeBurgers{}, {.width = 2, .refinement = refinement});
    double largest = 0;
    for (const auto &[order, polynomial] : continuous.interior.evolution)
      for (const Term &term : polynomial)
        if (order.forcing == 0 || order.coupling == 0)
          largest = std::max(
              largest, std::abs(term.coefficient -
                                coefficient(lattice, order, to_text(without_constants(term.monomial)))));
    return largest;
  };
  BOOST_TEST(distance(3) / distance(6) > 3.8);
  BOOST_TEST(distance(6) < 0.02);
}

BOOST_AUTO_TEST_CASE(fluxes_match_the_prototype) {
  const auto rows = read_csv(source_path("tests/data/flux_terms.csv"));
  for (const auto &[width, nonlinear_order] : {std::pair{1, 2}, {2, 2}, {3, 3}}) {
    Coefficients expected;
    for (const auto &row : rows)
      if (std::stoi(row[0]) == width)
        expected[{{}, reference_monomial(row[2])}] = std::stod(row[3]);
    const Closure closure = derive_for(
        Burgers{}, {.form = Form::finite_volume, .width = width, .nonlinear_order = nonlinear_order});
    Coefficients derived;
    for (const auto &[order, polynomial] : closure.interior.evolution)
      for (const Term &term : order.forcing == 0 ? polynomial : Polynomial())
        derived[{{}, without_constants(term.monomial)}] -= term.coefficient;
    check_equal(derived, expected);
  }
}

BOOST_AUTO_TEST_CASE(single_mode_preset_has_the_papers_decimals) {
  const Closure closure = derive_for(Burgers{}, {.preset = Preset::paper_single_mode});
  // The paper's forcing alternates in sign from one element to the next.
  const auto alternating = [&](const std::string &value) {
    const auto with = [&](const std::string &offset) {
      return coefficient(closure, {1, 1, 1}, value + " phi1" + offset);
    };
    return with("[0]") - with("[-1]") - with("[1]");
  };
  BOOST_TEST(std::abs(alternating("U[1]") + 0.0716) < 5e-5);
  BOOST_TEST(std::abs(alternating("U[0]") + 2 * alternating("U[1]") + 0.1028) < 5e-5);
  BOOST_TEST(std::abs(coefficient(closure, {0, 3, 1}, "U[0]^3 phi1[0]") - 0.00363) < 5e-6);

  // Undo the partial fractions of Z_k Z_1.
  const double pi2 = std::pow(std::numbers::pi, 2);
  double single = coefficient(closure, {0, 2, 2}, "U[0] phi1[0] Z1.phi1[0]");
  for (const auto &[k, denominator] : {std::pair{2, 15}, {4, 255}, {6, 1295}}) {
    const double part = coefficient(closure, {0, 2, 2}, "U[0] phi1[0] Z" + std::to_string(k) + ".phi1[0]");
    BOOST_TEST(std::abs(part * (1 - k * k) * pi2 + 8 / pi2 / denominator) < 1e-12);
    single += part;
  }
  BOOST_TEST(std::abs(single - 0.0195) < 5e-5);
}

BOOST_AUTO_TEST_CASE(burgers_has_one_closure_however_it_is_typed) {
  for (const Form form : {Form::grid_value, Form::finite_volume}) {
    const HolisticOptions options{.form = form, .width = 2};
    const Closure built_in = derive_for(Burgers{}, options);
    BOOST_TEST((derive_for(GeneralEquation{"0.3*u_xx - a*u*u_x", {{"a", 2}}}, options) == built_in));
    BOOST_TEST((derive_for(ConservationLaw{"u^2/2 - 0.04*u_x"}, options) == built_in));
  }
}
