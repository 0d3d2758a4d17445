// The lattice of a medium against exact solutions, and against an independent code.

#include "support/data.h"
#include "support/media.h"

#include <boost/test/unit_test.hpp>

#include <fmt/format.h>

#include <cmath>

using namespace holistic;
using namespace holistic::testing;

namespace {

/// The error on the finer of two lattices, and the order between them.
std::pair<double, double> convergence(const std::string &text, const std::vector<std::string> &exact,
                                      int coarse = 4) {
  const auto error_at = [&](int refinement) {
    const BoxRun run = solve_box(text, {fmt::format("scheme={{type: lattice, refinement: {}}}", refinement)});
    return run.error(exact);
  };
  const double fine = error_at(2 * coarse), order = std::log2(error_at(coarse) / fine);

  return {fine, order};
}

void expect_second_order(const std::string &text, const std::vector<std::string> &exact, int coarse = 4) {
  BOOST_TEST_CONTEXT(text) {
    const auto [error, order] = convergence(text, exact, coarse);
    BOOST_TEST(error < 5e-3);
    BOOST_TEST(order > 1.9);
  }
}

/// u = exp(−t) s, with the source that makes it a solution.
const std::string manufactured = R"(
definitions: {s: 2 + sin(2*x + y), w: exp(-t)*s, k: 1 + x*y, b: cos(x)*(1 + y), c: 2 + x}
initial: {expression: s}
time: {end: 0.3}
)";

std::string on_square(const std::string &equation, const std::string &walls) {
  return fmt::format(
      "{}equation: {{type: general, {}}}\ndomain: {{x: [0, 1], y: [0, 1], elements: 4, boundary: {{{}}}}}",
      manufactured, equation, walls);
}

const std::vector<std::string> answer{"exp(-t)*(2 + sin(2*x + y))"};
/// div(k grad w), and w's derivatives.
const std::string diffusion = "exp(-t)*((2*y + x)*cos(2*x + y) - 5*k*sin(2*x + y))",
                  w_x = "2*exp(-t)*cos(2*x + y)", w_y = "exp(-t)*cos(2*x + y)";

} // namespace

BOOST_AUTO_TEST_CASE(every_kind_of_term_is_of_second_order) {
  const std::string held = "all: {value: w}";
  for (const std::string &equation :
       {fmt::format("rhs: div(k*grad(u)) - w - {}", diffusion),
        fmt::format("capacity: c, rhs: div(k*grad(u)) - c*w - {}", diffusion),
        fmt::format("rhs: (div(k*grad(u)) - {})/c - w", diffusion),
        fmt::format("rhs: k*laplace(u) - 3*u_y - w + 5*k*exp(-t)*sin(2*x + y) + 3*{}", w_y),
        fmt::format("rhs: (k*u_x)_x + 0.1*u_yy - w - y*{} + (4*k + 0.1)*exp(-t)*sin(2*x + y)", w_x),
        fmt::format("rhs: div(k*grad(u)) - b*u_x - w - {} + b*{}", diffusion, w_x),
        fmt::format("rhs: div(k*grad(u)) - (b*u)_y - w - {} + b*{} + cos(x)*w", diffusion, w_y),
        fmt::format("rhs: div(k*grad(u)) + 9*(x - y)*(u - w) + c*(w^3 - u^3) - w - {}", diffusion)})
    expect_second_order(on_square(equation, held), answer);
}

BOOST_AUTO_TEST_CASE(every_kind_of_wall_is_of_second_order) {
  const std::string equation =
      fmt::format("capacity: c, rhs: div(k*grad(u)) - b*u_x - c*w - {} + b*{}", diffusion, w_x);
  for (const std::string &walls : {fmt::format("left: {{gradient: {0}}}, right: {{flux: k*{0}}}, bottom: "
                                               "{{flux: -k*{1}}}, top: {{gradient: {1}}}",
                                               w_x, w_y),
                                   fmt::format("left: {{gradient: {0} + 3*(u - w)}}, right: {{flux: k*{0} + "
                                               "(1 + y)*(w - u)}}, all: {{value: w}}",
                                               w_x),
                                   fmt::format("right: {{flux: k*{0} + 0.2*(w^4 - u^4)}}, top: {{flux: k*{1} "
                                               "+ (0.5 + t)*(u - w)}}, all: {{value: w}}",
                                               w_x, w_y)})
    expect_second_order(on_square(equation, walls), answer);
  // As without a capacity, a flux is then in the units of u_t.
  expect_second_order(on_square(fmt::format("rhs: (div(k*grad(u)) - {})/c - w", diffusion),
                                fmt::format("right: {{flux: k*{}/c}}, all: {{value: w}}", w_x)),
                      answer);
}

BOOST_AUTO_TEST_CASE(three_periodic_axes_and_two_fields_are_of_second_order) {
  expect_second_order(R"(
equation: {type: general, rhs: {u: laplace(u) - u_z + 2*v, v: -2*u + laplace(v) - v_z}}
domain: {x: [0, 2*pi], y: [0, 2*pi], z: [0, 2*pi], elements: 4}
initial: {expression: {u: sin(x + y + z)}}
time: {end: 0.2}
)",
                      {"exp(-3*t)*cos(2*t)*sin(x + y + z - t)", "-exp(-3*t)*sin(2*t)*sin(x + y + z - t)"});
}

BOOST_AUTO_TEST_CASE(a_layer_thinner_than_a_cell_has_its_whole_resistance) {
  // The film's resistance is 2, beside 1 for the rest.
  for (const char *axes : {"x: [0, 1]", "x: [0, 1], y: [0, 1]"}) {
    const BoxRun run = solve_box(fmt::format(R"(
equation: {{type: general, rhs: 'div((abs(x - 0.33) < 0.001 ? 0.001 : 1)*grad(u))'}}
domain: {{{}, elements: 2, boundary: {{left: {{value: 0}}, right: {{value: 3}}}}}}
scheme: {{type: lattice, refinement: 8}}
time: {{end: 100}}
)",
                                             axes));
    BOOST_TEST(run.frames.values.back()[1] == 2.75, boost::test_tools::tolerance(1e-3));
  }
}

BOOST_AUTO_TEST_CASE(holes_stop_every_flux_and_count_in_no_average) {
  const BoxRun run = solve_box(R"(
equation: {type: general, rhs: div((abs(x - 0.5) > 0.125)*grad(u)) + 1}
domain: {x: [0, 1], y: [0, 1], elements: [2, 1], boundary: {all: {flux: 0}}}
scheme: {type: lattice, refinement: 8}
initial: {expression: 8*x}
time: {end: 5}
)");
  BOOST_TEST(run.frames.values.back()[0] == 6.5, boost::test_tools::tolerance(1e-10));
  BOOST_TEST(run.frames.values.back()[1] == 11.5, boost::test_tools::tolerance(1e-10));
}

BOOST_AUTO_TEST_CASE(both_solvers_agree_with_an_independent_code_on_wells_in_a_checkerboard) {
  for (const char *solver : {"direct", "multigrid"}) {
    const BoxRun run =
        solve_box(medium_file("tests/data/media/wells.yaml"),
                  {fmt::format("scheme={{type: lattice, solver: {}}}", solver), "time.step=0.0025"});
    BOOST_TEST(run.errors(read_square("media/wells.csv")).relative_rms < 2e-4);
  }
}
