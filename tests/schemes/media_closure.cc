// The computed closure against the lattice that it stands for, at about the errors that the manual gives.

#include "support/media.h"

#include <holistic/errors.h>

#include <boost/test/unit_test.hpp>

#include <fmt/format.h>

#include <cmath>
#include <numeric>

using namespace holistic;
using namespace holistic::testing;

namespace {

void expect_below(double error, double bound) {
  BOOST_TEST_MESSAGE("error " << error);
  BOOST_TEST(error < bound);
}

/// On 64² cells, with frames of every cell.
const std::string square = R"(
definitions: {g: {random: gaussian, cells: 64, correlation: 2, seed: 3}, k: exp(g)}
equation: {type: general, rhs: div(k*grad(u))}
domain: {x: [0, 1], y: [0, 1], elements: 8, boundary: {all: {flux: 0}}, accuracy: 0.1}
time: {end: 0.05, relative_tolerance: 1e-5}
output: {interval: 0.0125}
)";

} // namespace

BOOST_AUTO_TEST_CASE(the_reference_problems_meet_their_targets) {
  for (const auto &[name, refinement, bound] : {std::tuple("rough", 12, 0.003), {"wells", 8, 1.2e-4}}) {
    const MediumRuns runs(medium_file(fmt::format("tests/data/media/{}.yaml", name)), {"time.step=0.001"},
                          refinement);
    expect_below(runs.errors().relative_rms, bound);
    const BoxRun averages = solve_box(medium_file(fmt::format("tests/data/media/{}.yaml", name)));
    expect_below(averages.errors(read_square(fmt::format("media/{}.csv", name))).relative_rms,
                 0.3 * bound + 1e-4);
  }
}

BOOST_AUTO_TEST_CASE(each_example_agrees_with_its_lattice) {
  for (const auto &[name, n_parts, step, bound] :
       {std::tuple("composite", 12, 0.002, 9e-5), {"wells", 8, 0.0025, 4e-4}, {"block", 4, 0.01, 5e-4}})
    expect_below(MediumRuns(medium_file(fmt::format("parameters/media/{}.yaml", name)),
                            {fmt::format("time.step={}", step)}, n_parts)
                     .errors()
                     .relative_rms,
                 bound);
}

BOOST_AUTO_TEST_CASE(the_layered_wall_agrees_with_its_lattice_and_ends_in_its_exact_steady_state) {
  const std::string wall = medium_file("parameters/media/layered_wall.yaml");
  const MediumRuns runs(wall, {}, 1);
  expect_below(runs.errors().maximum / runs.closure.range, 1e-3);
  const std::string resistance =
      "(min(x, 0.113)/0.7 + max(min(x, 0.237) - 0.113, 0)/0.04 + max(x - 0.237, 0)/1.4)";
  expect_below(
      solve_box(wall, {"time.end=1e7", "output.interval=none"})
          .error(("293 - 30*" + resistance + "/(0.113/0.7 + 0.124/0.04 + 0.063/1.4 + 1/25)").c_str()),
      1e-4);
}

BOOST_AUTO_TEST_CASE(a_cellular_flow_finer_than_the_grid_mixes_as_on_the_lattice) {
  const std::string text = R"(
definitions: {a: sin(16*pi*x)*cos(16*pi*y), b: -cos(16*pi*x)*sin(16*pi*y)}
equation: {type: general, rhs: 0.01*laplace(u) - 1.5*(a*u_x + b*u_y) + u*(1 - u)}
domain: {x: [0, 1], y: [0, 1], elements: 8}
scheme: {construction: computed, refinement: 12}
initial: {expression: 0.5 + 0.4*sin(2*pi*x)*cos(2*pi*y)}
time: {end: 1}
)";
  const MediumRuns runs(text, {}, 12, "{type: lattice, refinement: 12}");
  expect_below(runs.errors().relative_rms, 1.2e-3);
  BOOST_TEST(solve_box(text, {"definitions.a=0", "definitions.b=0"}, 12)
                 .errors(MediumRuns::frames_of(runs.lattice))
                 .relative_rms > 0.3);
}

BOOST_AUTO_TEST_CASE(memories_follow_each_kind_of_data_and_the_estimate_follows_the_error) {
  for (const auto &[bound, settings] : std::vector<std::pair<double, std::vector<std::string>>>{
           {2.5e-3, {"initial.expression=(x - 0.4)^2 + (y - 0.5)^2 < 0.05"}},
           {9e-4, {"forcing={type: point, at: [0.5, 0.5], strength: t > 0.02 && t < 0.0249}"}},
           {2e-3, {"forcing={expression: sin(20*pi*x + 900*t)*cos(11*pi*y)}"}},
           {2e-2,
            {"forcing={expression: exp(-((x - 0.3 - 8*t)^2 + (y - 0.5)^2)/0.004)}", "time.step=0.00125"}},
           {4e-4,
            {"initial.expression=293", "domain.boundary.left={value: 373}",
             "domain.boundary.right={flux: 5*(293 - u)}"}},
           {2e-4, {"domain.boundary.bottom={value: sin(90*x*t)}", "domain.boundary.top={gradient: 1}"}},
           {6e-5, {"initial.expression=900", "domain.boundary.right={flux: 1e-9*(300^4 - u^4)}"}},
           {1e-3, {"definitions.k=g < 0.5", "initial.expression=x"}},
           {7e-4, {"definitions.k=g < 0.5 ? 1 : 1e-6", "domain.boundary={all: {value: 1}}"}},
           {5e-4,
            {"equation.rhs=(k*u_x)_x + 0.05*u_yy - 20*k*u", "equation.capacity=1 + 4*(g > 0)",
             "initial.expression=y"}},
           // Without mending this front has 6e-3.
           {3.2e-3,
            {"equation.rhs=0.3*div(k*grad(u)) + 60*u*(1 - u)", "initial.expression=exp(-20*(x^2 + y^2))"}},
           {1.1e-3,
            {"equation.rhs={u: div(k*grad(u)) - 40*u*v, v: laplace(v) - 40*u*v}",
             "initial.expression={u: x, v: 1 - y}"}}})
    BOOST_TEST_CONTEXT(settings.front()) {
      const MediumRuns fine(square, settings, 8);
      expect_below(fine.errors().relative_rms, bound);
      // The estimate is of the averages, or of the fine field's RMS if that is more.
      BOOST_TEST(fine.closure.estimate.absolute > 0.7 * fine.errors().mean);
      BOOST_TEST(fine.closure.estimate.absolute < 1.5 * fine.errors().maximum);
    }
}

BOOST_AUTO_TEST_CASE(the_estimate_shows_what_the_closure_or_its_lattice_or_its_step_cannot_follow) {
  for (const std::vector<std::string> &settings : std::vector<std::vector<std::string>>{
           {"equation.rhs=0.003*div(k*grad(u)) + 300*(u - u^3)", "initial.expression=x - 0.3"},
           {"equation.rhs={u: div(k*grad(u)) - 30*k*(u - v), v: 30*k*(u - v)}",
            "initial.expression={u: x < 0.3}"},
           {"definitions.k=sin(8*pi*x)*sin(8*pi*y) > 0 ? 1000 : 1", "domain.boundary.left={value: 1}"},
           {"domain.boundary.left={value: 1}", "time.step=0.0125"}})
    BOOST_TEST(solve_box(square, settings).estimate.relative.value_or(0) > 0.02, settings.front());
}

BOOST_AUTO_TEST_CASE(a_field_that_varies_only_within_the_elements_is_judged_by_its_own_range) {
  const BoxRun run = solve_box(square, {"definitions.k=2 + sin(16*pi*x)", "domain.boundary=periodic",
                                        "forcing={expression: cos(16*pi*y)}"});
  expect_below(run.estimate.relative.value_or(1), 0.01);
}

BOOST_AUTO_TEST_CASE(a_closure_that_overshoots_into_a_blow_up_says_so) {
  BOOST_CHECK_EXCEPTION(
      solve_box(square, {"equation.rhs=0.003*div(k*grad(u)) + 300*u*(1 - u)", "initial.expression=x < 0.3"}),
      RunError, [](const RunError &error) {
        return std::string(error.what()).find("the closure has overshot") != std::string::npos;
      });
}

BOOST_AUTO_TEST_CASE(mass_is_conserved_between_closed_walls) {
  for (const char *scheme : {"scheme={type: holistic}", "scheme={type: lattice, solver: multigrid}"})
    for (const char *method : {"time.method=auto", "time.method=imex"})
      for (const char *rhs : {"div(exp(2*g)*grad(u))", "div(k*grad(u)) - (9*sin(pi*x)*u)_x"}) {
        const BoxRun run = solve_box(
            square, {scheme, method, std::string("equation.rhs=") + rhs, "initial.expression=x < 0.25",
                     "forcing={type: point, at: [0.7, 0.2], strength: 3}", "time.end=0.0125"});
        const std::vector<double> &averages = run.frames.values.back();
        expect_below(std::abs(std::reduce(averages.begin(), averages.end()) / 64 - 0.25 - 3 * 0.0125), 1e-11);
      }
}

BOOST_AUTO_TEST_CASE(units_and_an_offset_change_nothing) {
  const std::string text = R"(
definitions: {g: {random: gaussian, cells: 48, correlation: 2}, L: 1, T: 1, base: 0, size: 1, v: (u - base)/size}
equation: {type: general, rhs: L^2/T*div(exp(g)*grad(u)) + 9*size/T*v*(1 - v)}
domain: {x: [0, L], y: [0, L], elements: 6, boundary: {left: {value: base + size}, all: {flux: 0}}}
initial: {expression: base}
time: {end: 0.05*T, step: 0.001*T}
)";
  const std::vector<double> plain = solve_box(text).frames.values.back();
  const std::vector<double> scaled = solve_box(text, {"definitions.L=3e-6", "definitions.T=7e8",
                                                      "definitions.base=1e7", "definitions.size=20"})
                                         .frames.values.back();
  for (std::size_t i = 0; i < plain.size(); ++i)
    BOOST_TEST(std::abs((scaled[i] - 1e7) / 20 - plain[i]) < 1e-7);
}
