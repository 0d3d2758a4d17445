// The order of the tensor closure on smooth solutions, and what it conserves and respects.

#include "compatibility/format.h"
#include "frontends/parameters/task.h"
#include "support/boxes.h"
#include "tensor/tensor_grid.h"

#include <boost/test/unit_test.hpp>

#include <cmath>
#include <random>

using namespace holistic;
using namespace holistic::testing;

namespace {

/// u = e^−t f solves it, where ∇²f = −κf. A flux also holds a term that is zero on that solution.
std::string manufactured(int dimension, const std::string &kind, bool is_quasi_linear) {
  const char *z = dimension == 3 ? "*cos(z + 0.7)" : "";
  std::string walls;
  for (int side = 0; side < 2 * dimension && !kind.empty(); ++side) {
    const std::string slope = std::array{"fx", "fy", "fz"}[side / 2];
    walls += fmt::format(
        "{}: {{{}: {}}}, ", std::array{"left", "right", "bottom", "top", "back", "front"}[side], kind,
        kind == "value"      ? "f"
        : kind == "gradient" ? slope
                             : fmt::format("{}*d*{} + f^3 - u^3", side % 2 == 1 ? 1 : -1, slope));
  }
  return fmt::format(R"(
definitions:
  f: exp(-t)*sin(x + 0.3)*cos(2*y + 0.2){0}
  fx: exp(-t)*cos(x + 0.3)*cos(2*y + 0.2){0}
  fy: -2*exp(-t)*sin(x + 0.3)*sin(2*y + 0.2){0}
  fz: {1}
  b: {2}
  d: 1 + b*f
equation: {{type: general, rhs: div((1 + b*u)*grad(u)) - (u^2/2)_x - u^3}}
domain: {{x: [0, {3}], y: [0, {3}], {4} boundary: {{{5}}}}}
initial: {{expression: f}}
forcing: {{expression: {6}*d*f - f - b*(fx^2 + fy^2 + fz^2) + f*fx + f^3}}
time: {{end: 0.05}}
)",
                     z, dimension == 3 ? "-exp(-t)*sin(x + 0.3)*cos(2*y + 0.2)*sin(z + 0.7)" : "0",
                     is_quasi_linear ? 0.3 : 0, kind.empty() ? "2*pi" : "2",
                     dimension == 2 ? ""
                     : kind.empty() ? "z: [0, 2*pi],"
                                    : "z: [0, 2],",
                     walls, dimension + 3);
}

double order_of(const std::string &text, int dimension, int coarse, int fine,
                const std::string &override = "scheme.width=3") {
  const auto error_on = [&](int n) {
    return solve_box(text, {fmt::format("domain.elements={}", n), override, "time.method=rk4"})
        .error(dimension == 3 ? "exp(-t)*sin(x + 0.3)*cos(2*y + 0.2)*cos(z + 0.7)"
                              : "exp(-t)*sin(x + 0.3)*cos(2*y + 0.2)");
  };
  const double order = std::log(error_on(coarse) / error_on(fine)) / std::log(double(fine) / coarse);
  BOOST_TEST_MESSAGE(dimension << "D, " << override << ": order " << order);
  return order;
}

std::vector<double> final_values(const std::string &text, const std::vector<std::string> &overrides = {}) {
  return solve_box(text, overrides).frames.values.back();
}

} // namespace

BOOST_AUTO_TEST_CASE(the_order_is_six_on_periodic_boxes) {
  for (const bool is_quasi_linear : {false, true}) {
    for (const char *points : {"scheme.quadrature_points=1", "scheme.quadrature_points=2"})
      BOOST_TEST(order_of(manufactured(2, "", is_quasi_linear), 2, 40, 64, points) >= 5.5);
    BOOST_TEST(order_of(manufactured(3, "", is_quasi_linear), 3, 32, 44) >= 5.5);
  }
}

BOOST_AUTO_TEST_CASE(the_order_is_about_four_between_walls_of_each_kind) {
  for (const char *kind : {"value", "gradient", "flux"})
    for (const bool is_quasi_linear : {false, true})
      BOOST_TEST_CONTEXT(kind << ", quasi-linear " << is_quasi_linear) {
        for (const char *points : {"scheme.quadrature_points=1", "scheme.quadrature_points=2"})
          BOOST_TEST(order_of(manufactured(2, kind, is_quasi_linear), 2, 24, 48, points) >= 3.5);
        BOOST_TEST(order_of(manufactured(3, kind, is_quasi_linear), 3, 20, 30) >= 3.5);
      }
}

BOOST_AUTO_TEST_CASE(centred_differences_have_their_order) {
  for (const int order : {2, 4, 6})
    BOOST_TEST(std::abs(order_of(manufactured(2, "", true), 2, 40, 64,
                                 fmt::format("scheme={{type: finite-difference, order: {}}}", order)) -
                        order) < 0.4);
}

BOOST_AUTO_TEST_CASE(two_fields_with_a_rational_reaction_match_a_resolved_run) {
  const std::string text = R"(
equation:
  type: general
  rhs: {u: 0.1*laplace(u) + u*(1 - u) - u*v/(u + 0.4), v: 0.05*laplace(v) + 2*u*v/(u + 0.4) - 0.6*v}
domain: {x: [0, 2*pi], y: [0, 2*pi], elements: 32}
initial: {expression: {u: 0.6 + 0.3*sin(x)*cos(y), v: 0.4 + 0.2*cos(x + 2*y)}}
time: {end: 4}
output: {interval: 1}
)";
  const BoxRun resolved =
      solve_box(text, {"scheme={type: finite-difference, order: 6}", "domain.elements=128"});
  const double error = solve_box(text).errors(resolved.truth()).relative_rms;
  BOOST_TEST_MESSAGE("error " << error);
  BOOST_TEST(error < 1e-3);
}

// The integral is that of the grid values with their weights, which near a wall are not those of the
// trapezoid rule.
BOOST_AUTO_TEST_CASE(fluxes_conserve_to_rounding) {
  const std::string text = R"(
equation:
  type: general
  rhs: {u: div((1 + v^2)*grad(u)) - div(u*grad(v)) - (u^2*v)_x + v - u, v: 0.3*laplace(v^3 + v) + u - v}
domain: {x: [0, 2*pi], y: [0, 2], elements: [20, 14], boundary: {bottom: {flux: 0}, top: {u: {flux: 0.25}, v: {flux: 0}}}}
initial: {expression: {u: 1 + 0.5*sin(x)*y, v: (x < 2)*(y < 0.7)}}
forcing: {type: point, at: [1, 0.1], strength: 3}
time: {end: 0.2}
)";
  for (const char *setting :
       {"scheme.quadrature_points=1", "scheme.quadrature_points=2", "time.method=imex"}) {
    Simulation run(task_of(parse_setup(text, "case.yaml", {setting}), MPI_COMM_SELF));
    const TensorGrid grid(run.scheme().shape().grid, 3);
    const auto total = [&] {
      double sum = 0;
      for (std::size_t i = 0; i < run.state().size(); ++i)
        sum += run.state()[i] * grid.share(0, 0) * grid.share(1, std::int64_t(i / 20 % 15));
      return sum;
    };
    const double before = total();
    run.run();
    BOOST_TEST(total() - before == 0.2 * (3 + 0.25 * 2 * M_PI), boost::test_tools::tolerance(1e-11));
  }
}

BOOST_AUTO_TEST_CASE(exchanging_the_axes_transposes_the_answer) {
  std::mt19937 random(5);
  std::uniform_real_distribution<> share(0.2, 0.8);
  for (int trial = 0; trial < 3; ++trial) {
    const double a = share(random), b = share(random);
    const auto text = [&](bool swaps) {
      return fmt::format(R"(
equation: {{type: general, rhs: u_{0}{0} + {2}*u_{1}{1} - u*u_{0} + 9*sin(u)}}
domain: {{{0}: [0, 1], {1}: [0, 2], elements: {4}, boundary: {{{5}: {{value: {1} < {2}}}, {6}: {{flux: -u}}}}}}
initial: {{expression: ({0} > {3})*sin(pi*{1})}}
forcing: {{expression: 300*sin(41*{0} + 9*pi*{1} + t) + ({1} < {3})}}
time: {{end: 0.01}}
)",
                         swaps ? 'y' : 'x', swaps ? 'x' : 'y', a, b, swaps ? "[10, 13]" : "[13, 10]",
                         swaps ? "bottom" : "left", swaps ? "top" : "right");
    };
    const std::vector<double> plain = final_values(text(false), {"time.step=1e-4"}),
                              swapped = final_values(text(true), {"time.step=1e-4"});
    for (std::size_t i = 0; i < plain.size(); ++i)
      BOOST_TEST(std::abs(plain[i] - swapped[i / 14 + i % 14 * 10]) < 1e-9);
  }
}

BOOST_AUTO_TEST_CASE(units_do_not_change_the_answer) {
  const std::string text = R"(
definitions: {L: 1, S: 1, U: 1, V: 1}
equation: {type: general, rhs: {u: (L^2*laplace(u) - u*v/V)/S, v: (0.1*L^2*laplace(v) + V*(u/U)^2 - v)/S}}
domain: {x: [0, L], y: [0, L], elements: 12, boundary: {left: {u: {value: U}, v: {flux: 0}}, right: {u: {flux: -L/S*u}, v: {value: 0}}}}
initial: {expression: {u: U*(x < 0.4*L)}}
forcing: {expression: 400*U/S*sin(22*pi*y/L + 7*x/L)}
time: {end: 0.1*S}
)";
  for (const char *method : {"time.method=rk4", "time.method=imex", "time.method=implicit"}) {
    const std::vector<double> plain = final_values(text, {method});
    const std::vector<double> scaled =
        final_values(text, {method, "definitions={L: 1e-6, S: 3e4, U: 1e20, V: 1e-9}"});
    for (std::size_t i = 0; i < plain.size(); ++i)
      BOOST_TEST(std::abs(scaled[i] / (2 * i < plain.size() ? 1e20 : 1e-9) - plain[i]) < 2e-6,
                 method << " at " << i);
  }
}
