// Stiff problems on boxes.

#include "support/boxes.h"
#include "support/refusals.h"

#include <cmath>

using namespace holistic;
using namespace holistic::testing;

namespace {

std::string problem(const std::string &rhs, const std::string &domain, const std::string &initial,
                    double end) {
  return "equation: {type: general, rhs: " + rhs + "}\ndomain: {" + domain +
         "}\ninitial: {expression: " + initial + "}\ntime: {end: " + std::to_string(end) + "}";
}

const std::string periodic = "x: [0, 2*pi], y: [0, 2*pi], elements: ";

std::string failure_of(const std::string &text) {
  try {
    solve_box(text);
  } catch (const RunError &error) {
    return error.what();
  }
  return "finished";
}

} // namespace

BOOST_AUTO_TEST_CASE(third_and_fourth_derivatives_take_few_imex_steps) {
  for (const auto &[rhs, exact] :
       {std::pair("-laplace(laplace(u))", "exp(-4*t)*sin(x + y)"),
        {"0.01*laplace(u) - 4*u_yyy - 4*u_xxy", "exp(-0.02*t)*sin(x + y + 8*t)"}}) {
    const BoxRun run = solve_box(problem(rhs, periodic + "96", "sin(x + y)", 1));
    BOOST_TEST(run.method == "imex");
    BOOST_TEST(run.n_steps < 100);
    BOOST_TEST(run.error(exact) < 1e-5);
  }
}

// Each mixes periodic axes and walls in another way, with odd and even numbers of points.
BOOST_AUTO_TEST_CASE(solved_diffusion_is_exact_between_any_walls) {
  const std::string held = "{value: exp(-6*t)*f}";
  for (const std::string &walls :
       {"left: " + held + ", right: {gradient: exp(-6*t)*cos(y)*cos(2*z)}",
        "bottom: {gradient: 0}, top: {flux: 50*(exp(-6*t)*f - u)}, back: " + held + ", front: {flux: 0}",
        "all: " + held})
    for (const char *method : {"time.method=imex", "time.method=implicit"}) {
      const std::string text =
          problem("laplace(u)",
                  "x: [0, 2*pi], y: [0, 2*pi], z: [0, pi], elements: [21, 18, 20], boundary: {" + walls + "}",
                  "f", 0.2) +
          "\ndefinitions: {f: sin(x)*cos(y)*cos(2*z)}";
      const BoxRun run = solve_box(text, {method});
      BOOST_TEST(run.error(solve_box(text, {"time.method=rk4"}).truth()) < 3e-6, walls << method);
      BOOST_TEST(run.error("exp(-6*t)*sin(x)*cos(y)*cos(2*z)") < 1e-3);
    }
}

BOOST_AUTO_TEST_CASE(a_stiff_reaction_or_a_varying_diffusivity_takes_implicit_steps) {
  const BoxRun kinetics = solve_box(problem("{a: laplace(a) - 1e6*(a - b), b: laplace(b) + 1e6*(a - b)}",
                                            periodic + "16", "{a: 2 + 2*sin(x)*cos(y)}", 1));
  BOOST_TEST(kinetics.method == "implicit");
  BOOST_TEST(kinetics.n_steps < 100);
  BOOST_TEST(kinetics.error(std::vector<std::string>(2, "1 + exp(-2*t)*sin(x)*cos(y)")) < 1e-5);

  const BoxRun conduction = solve_box(
      problem("div(exp(u)*grad(u))",
              "x: [0, 1], y: [0, 1], elements: 24, boundary: {all: {value: log(1 + x + x*y)}}", "0", 20));
  BOOST_TEST(conduction.method == "implicit");
  BOOST_TEST(conduction.n_steps < 300);
  BOOST_TEST(conduction.error("log(1 + x + x*y)") < 1e-4);
}

BOOST_AUTO_TEST_CASE(a_radiating_wall_reaches_its_balance) {
  const BoxRun run = solve_box(problem(
      "1e-5*u_xx",
      "x: [0, 0.1], elements: 200, boundary: {left: {value: 1000}, right: {flux: 1.5e-14*(300^4 - u^4)}}",
      "1000", 1e4));
  const double wall = run.frames.values.back().back();
  BOOST_TEST(1e-5 * (1000 - wall) / 0.1 == 1.5e-14 * (std::pow(wall, 4) - std::pow(300, 4)),
             boost::test_tools::tolerance(1e-6));
  BOOST_TEST(run.n_steps < 200);
}

BOOST_AUTO_TEST_CASE(a_field_without_diffusion_follows_one_with_it) {
  const std::string text = problem("{u: laplace(u)/2 - v, v: u}", periodic + "16", "{u: sin(x + y)}", 3);
  for (const char *method : {"time.method=rk4", "time.method=imex", "time.method=adaptive"})
    BOOST_TEST(solve_box(text, {method})
                   .error(std::vector<std::string>{
                       "exp(-t/2)*(cos(sqrt(3)/2*t) - sin(sqrt(3)/2*t)/sqrt(3))*sin(x + y)",
                       "2/sqrt(3)*exp(-t/2)*sin(sqrt(3)/2*t)*sin(x + y)"}) < 1e-5);
}

BOOST_AUTO_TEST_CASE(a_failure_names_its_cause_and_place) {
  const std::string grid = periodic + "12";
  expect_part(failure_of(problem("laplace(u) + u^2", grid, "2 + sin(x)*sin(y)", 2)),
              "blowing up by its reaction, near x = ");
  expect_part(failure_of(problem("laplace(u) + sin(y)/(0.5 - t)", grid, "0", 1)), "The forcing");
  expect_part(failure_of(problem("laplace(u) - 1 - sqrt(u)", grid, "1", 2)), "undefined at u = ");
  expect_part(failure_of(problem("div(u*grad(u)) - 1", grid, "1 + 0.1*sin(x)", 2)),
              "diffusivity of u is negative");
  expect_part(failure_of(problem("laplace(u)", grid + ", boundary: {all: {value: sqrt(1 - t)}}", "1", 2)),
              "domain.boundary.all.value is not finite");
  expect_refusal([&] { solve_box(problem("laplace(u)", grid + ", boundary: {all: {value: 1/x}}", "1", 2)); },
                 "domain.boundary.all.value is not finite at x = 0");
}
