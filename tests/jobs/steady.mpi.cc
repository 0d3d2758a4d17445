// Steady states with default settings, against exact and published values.

#include "jobs/measured.h"

#include <numbers>

using namespace holistic;
using namespace holistic::testing;

BOOST_AUTO_TEST_CASE(iso_10211_case_2) {
  const auto found =
      measures_in(Results(contents_of(source_path("tests/data/standards/iso_10211_2.yaml"))).directory);
  const std::map<std::string, double> right{{"flow", 9.5}, {"A", 7.1}, {"B", 0.8},  {"C", 7.9},
                                            {"D", 6.3},    {"E", 0.8}, {"F", 16.4}, {"G", 16.3},
                                            {"H", 16.8},   {"I", 18.3}};
  for (const auto &[name, value] : right)
    BOOST_TEST(std::abs(found.at(name).back() - value) < 0.1, name);
}

BOOST_AUTO_TEST_CASE(nafems_t2_on_a_line_and_a_strip) {
  expect_measures(contents_of(source_path("tests/data/standards/nafems_t2.yaml")), {{"tip", 927.0}}, 5e-5);
  expect_measures(job("{T: 55.6*laplace(T)}",
                      "x: [0, 0.1], y: [0, 0.02], boundary: {left: {value: 1000}, right: {flux: "
                      "0.98*5.67e-8*(300^4 - T^4)}, all: {flux: 0}}",
                      "tip: {probe: T, at: [0.1, 0]}"),
                  {{"tip", 927.0}}, 5e-5);
}

BOOST_AUTO_TEST_CASE(poissons_equation_on_each_number_of_axes) {
  expect_measures(job("u_xx + 1", on_line + held, "top: {maximum: u}"), {{"top", 0.125}});
  expect_measures(job("laplace(u) + 1", on_square + held, "top: {maximum: u}"), {{"top", 0.0736713}});
  expect_measures(job("laplace(u) + 1", on_cube + held, "top: {maximum: u}"), {{"top", 0.0562128}});
  expect_measures(job("u_xx + sin(x) + 50*sin(40*x)", "elements: 16", "at: {probe: u, at: 1}"),
                  {{"at", std::sin(1) + std::sin(40) / 32}});
}

BOOST_AUTO_TEST_CASE(a_probe_close_to_a_well_has_the_drawdown_of_a_leaky_aquifer) {
  for (const double r : {2., 30.})
    expect_measures(
        job("{s: 800*laplace(s) - s/400}", "x: [-5000, 5000], y: [-5000, 5000], " + held,
            "near: {probe: s, at: [" + std::to_string(r) + ", 0]}",
            "time: steady\nforcing: {type: point, at: [0, 0], strength: 1500}"),
        {{"near", 1500 / (1600 * std::numbers::pi) * std::cyl_bessel_k(0, r / std::sqrt(320000))}});
}

BOOST_AUTO_TEST_CASE(nonlinear_equations_reach_the_state_that_their_start_leads_to) {
  // Bratu's problem near its fold, and on a square.
  expect_measures(job("u_xx + 3.5*exp(u)", on_line + held, "top: {maximum: u}"), {{"top", 1.08516}});
  expect_measures(job("laplace(u) + 6*exp(u)", on_square + held, "top: {maximum: u}"), {{"top", 0.797109}});
  expect_measures(job("div(exp(u)*grad(u))",
                      on_square + "boundary: {left: {value: 0}, right: {value: 3}, all: {flux: 0}}",
                      "middle: {probe: u, at: [0.5, 0.2]}, flow: {flux: u, through: right}"),
                  {{"middle", std::log((1 + std::exp(3)) / 2)}, {"flow", std::exp(3) - 1}});
  // Newton's iteration alone would find the unstable state, 0.
  expect_measures(job("u_xx + u*(1 - u)", on_line + closed, "mean: {mean: u}",
                      "time: steady\ninitial: {expression: 0.01}"),
                  {{"mean", 1}}, 1e-6);
}

BOOST_AUTO_TEST_CASE(between_closed_walls_each_pocket_keeps_its_total) {
  const std::string from_x = "time: steady\ninitial: {expression: x}";
  expect_measures(job("div((abs(x - 0.3) > 0.05)*grad(u))", on_square + closed,
                      "a: {probe: u, at: [0.1, 0.5]}, b: {probe: u, at: [0.9, 0.1]}", from_x),
                  {{"a", 0.125}, {"b", 0.675}});
  for (const std::string &axes : {on_line, on_square})
    expect_measures(
        job("laplace(u) + x^2 - 1/3", axes + closed, "mean: {mean: u}, low: {minimum: u}", from_x),
        {{"mean", 0.5}, {"low", 0.5 - 1. / 18 + 1. / 60}}, 1e-3);
  expect_measures(job("{A: laplace(A) - A + 2*B, B: 0.1*laplace(B) + A - 2*B}", on_square + closed,
                      "a: {mean: A}, b: {mean: B}", "time: steady\ninitial: {expression: {A: 6*x}}"),
                  {{"a", 2}, {"b", 1}}, 1e-4);
}

BOOST_AUTO_TEST_CASE(a_run_starts_from_the_steady_state_of_its_first_data) {
  const std::string briefly = "initial: {type: steady}\ntime: {end: 1e-3}";
  expect_measures(job("u_xx", on_line + "boundary: {left: {value: 1 + sin(t)}, right: {value: 0}}",
                      "middle: {probe: u, at: 0.5}, flow: {flux: u, through: right}", briefly),
                  {{"middle", 0.5}, {"flow", -1}});
  expect_measures(job("((1 + u)*u_x)_x",
                      on_line + "boundary: {left: {value: 0}, right: {value: 3 + (t > 1)}}",
                      "middle: {probe: u, at: 0.5}", briefly),
                  {{"middle", std::sqrt(8.5) - 1}});
}

BOOST_AUTO_TEST_CASE(a_problem_without_a_steady_state_is_told_why) {
  for (const auto &[text, cause] : std::vector<std::pair<std::string, std::string>>{
           {job("laplace(u) + 1", on_square + closed), "balances"},
           {job("div((1 + (x > 0.5))*grad(u)) + x", on_square + closed), "add up to"},
           {job("u_xx + 4*exp(u)", on_line + held), "no steady state"},
           {job("u_xx + sin(t)", on_line + held), "changes in time"}})
    try {
      const Results run(text);
      BOOST_ERROR("a steady state was found for " + text);
    } catch (const std::exception &error) {
      expect_part(error.what(), cause);
    }
}
