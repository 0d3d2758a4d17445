#include "accuracy/results.h"

#include <holistic/session.h>

#include <boost/algorithm/string/replace.hpp>
#include <fmt/format.h>

#include <numbers>

using namespace holistic;
using namespace holistic::testing;

namespace {

constexpr double pi = std::numbers::pi;

const std::string rock = R"(
definitions: {noise: {random: gaussian, cells: 48, correlation: 2}, k: exp(1.5*noise)}
equation: {type: general, capacity: 2 + sin(noise), rhs: div(k*grad(u))}
domain: {x: [0, 1], y: [0, 1], elements: 12, boundary: {left: {value: 301}, all: {flux: 0}}}
initial: {expression: 300}
time: {end: 0.2}
output: {interval: 0.05}
)";

/// The largest difference in any frame from the whole lattice with short steps, over that frame's range.
double distance_from_lattice(const Results &run, Overrides change) {
  change.insert(change.end(), {"scheme=lattice", "domain.accuracy=none"});
  const Results lattice(rock, change, "lattice");
  double largest = 0;
  for (const double t : {0.05, 0.1, 0.15, 0.2})
    largest = std::max(largest, run.error(t, 2, [rows = lattice.frame(t)](const Position &p) {
      return rows[static_cast<std::size_t>(12 * p[0]) + 12 * static_cast<std::size_t>(12 * p[1])][2];
    }));
  return largest;
}

} // namespace

BOOST_AUTO_TEST_CASE(a_few_modes_hold_a_linear_run_and_do_not_understate_their_error) {
  for (const Overrides &change :
       std::vector<Overrides>{{},
                              {"scheme.solver=multigrid"},
                              {"initial.expression=300 + noise", "domain.boundary={all: {flux: 0}}"},
                              {"definitions.k=(noise < 0.3)*exp(noise)", "initial.expression=300 + x*y",
                               "scheme.solver=multigrid"},
                              {"domain.boundary={left: {value: 300 + sin(200*t)}, all: {flux: 5*(300 - u)}}"},
                              {"equation.rhs=div(k*grad(u)) - 20*(x > 0.5)*(u - 300)",
                               "forcing=[{type: point, at: [0.3, 0.7], strength: t < 0.09}, {type: point, "
                               "at: [0.8, 0.2], strength: -t}]"}}) {
    BOOST_TEST_INFO_SCOPE((change.empty() ? "as it is" : change.front()));
    const Results run(rock, change);
    expect_part(run.log, "global modes");
    BOOST_TEST(run.summary["memories"] < 40);
    const double error = distance_from_lattice(run, change);
    BOOST_TEST(error < 0.005);
    BOOST_TEST(error < 2 * run.summary["estimated_error"].get<double>() + 1e-5);
  }
}

BOOST_AUTO_TEST_CASE(the_modes_grow_with_the_accuracy_and_no_further) {
  const Results loose(rock), tight(rock, {"domain.accuracy=1e-5"}, "tight");
  BOOST_TEST(loose.summary["memories"] <= 12);
  BOOST_TEST(tight.summary["memories"] > loose.summary["memories"]);
  BOOST_TEST(distance_from_lattice(tight, {"time.relative_tolerance=1e-8"}) < 1e-5);
}

// A wave of temperature enters a wall, and is e^(−x/δ) sin(ωt − x/δ) with δ = √(2a/ω).
BOOST_AUTO_TEST_CASE(a_year_of_daily_waves_needs_few_modes) {
  const Results run(R"(
definitions: {w: 2*pi/86400, d: sqrt(2*1e-6/w)}
equation: {type: general, capacity: 2e6, rhs: 2*u_xx}
domain: {x: [0, 2], elements: 40, boundary: {left: {value: 283 + 8*sin(w*t)}, right: {value: 283}}}
initial: {expression: 283 - 8*exp(-x/d)*sin(x/d)}
time: {end: 365*86400}
)");
  BOOST_TEST(run.summary["method"] == "exponential");
  BOOST_TEST(run.summary["memories"] < 40);
  BOOST_TEST(run.error(365 * 86400, 1, [depth = std::sqrt(86400e-6 / pi)](const Position &p) {
    const auto integral = [&](double x) {
      return depth * std::exp(-x / depth) * (std::sin(x / depth) + std::cos(x / depth)) / 2;
    };
    return 283 + 8 * (integral(p[0] + 0.025) - integral(p[0] - 0.025)) / 0.05;
  }) < 0.005);
}

BOOST_AUTO_TEST_CASE(closed_walls_keep_the_mass_however_long_the_run) {
  const Results run(rock, {"equation.capacity=1", "initial.expression=x < 0.25",
                           "domain.boundary={all: {flux: 0}}", "time.end=1e12", "output.interval=none"});
  for (const std::vector<double> &row : run.frame(1e12))
    BOOST_TEST(row[2] == 0.25, boost::test_tools::tolerance(1e-11));
}

BOOST_AUTO_TEST_CASE(rates_that_rounding_would_hide_end_on_the_lattice) {
  const Results run(rock, {"definitions.k=abs(x - 0.5) < 1/48 ? 1e-13 : exp(noise)", "time.end=2e11",
                           "output.interval=none", "equation.capacity=1"});
  // The far side fills through the barrier alone. Its slowest mode has μ tan μ = h, the ratio of their
  // volumes.
  constexpr double h = 2. / 23, mu = 0.29068;
  const double filled = 1 - 2 * (mu * mu + h * h) * std::sin(mu) / (mu * (mu * mu + h * h + h)) *
                                std::exp(-mu * mu * 0.02 * 24 * 24);
  expect_part(run.log, "global modes cannot hold");
  BOOST_TEST(run.frame(2e11).back()[2] - 300 == filled, boost::test_tools::tolerance(0.01));
}

BOOST_AUTO_TEST_CASE(strong_links_leak_nothing_beside_a_barrier) {
  const Results run(rock, {"definitions.k=abs(x - 0.5) < 1/48 ? 1e-13 : exp(noise)", "time.end=1e13",
                           "output.interval=none", "equation.capacity=1"});
  BOOST_TEST(std::abs(run.frame(1e13).back()[2] - 301) < 1e-4);
}

BOOST_AUTO_TEST_CASE(other_methods_step_the_modes_too) {
  for (const std::string method : {"imex", "implicit", "rk4"}) {
    const Results run(rock, {"time.method=" + method});
    BOOST_TEST(run.summary["method"] == method);
    BOOST_TEST(distance_from_lattice(run, {}) < 0.003);
  }
}

BOOST_AUTO_TEST_CASE(a_run_is_extended_on_other_modes_and_ranks) {
  const std::filesystem::path resumed = scratch_directory("resumed");
  run_on(1, rock, resumed, {"time.end=0.05"});
  run_on(n_ranks_of(MPI_COMM_WORLD), rock, resumed, {}, StartMode::restart);
  const Results whole(rock);
  const auto expected = read_csv(whole.directory / "solution.csv"),
             found = read_csv(resumed / "solution.csv");
  BOOST_TEST_REQUIRE(found.size() == expected.size());
  for (std::size_t row = 0; row < found.size(); ++row)
    BOOST_TEST(std::abs(std::stod(found[row][3]) - std::stod(expected[row][3])) < 3e-3);
}

BOOST_AUTO_TEST_CASE(the_recorded_parameters_repeat_the_run) {
  const Results run(rock), again(contents_of(run.directory / "parameters.yaml"), {}, "again");
  expect_same_frames(run.directory, again.directory);
}

BOOST_AUTO_TEST_CASE(a_session_is_right_long_before_the_first_frame) {
  const auto early = [](const Overrides &change) {
    const Session session = Session::from_text(rock, change);
    State state = session.start();
    session.advance(state, 0.004);
    return session.field(state, "u").values;
  };
  const std::vector<double> found = early({}), right = early({"scheme=lattice", "domain.accuracy=none"});
  for (std::size_t i = 0; i < found.size(); ++i)
    BOOST_TEST(std::abs(found[i] - right[i]) < 3e-3);
}

BOOST_AUTO_TEST_CASE(many_loads_or_a_reaction_take_the_closure) {
  std::string wells;
  for (int i = 1; i <= 40; ++i)
    wells +=
        fmt::format("{{type: point, at: [{}, {}], strength: {}}}, ", i / 41., i * 7 % 40 / 41., "SIGNAL");
  const auto with = [&](const std::string &signal) {
    return "forcing=[" + boost::replace_all_copy(wells, "SIGNAL", signal) + "]";
  };
  expect_part(Results(rock, {with("sin(9*t)"), "scheme.store=none"}).log, "the closure was computed");
  expect_part(Results(rock, {"equation.rhs=div(k*grad(u)) - (u - 300)^3", "scheme.store=none"}).log,
              "the closure was computed");
  BOOST_TEST(Results(rock, {with("2")}).summary["memories"] < 20);
}
