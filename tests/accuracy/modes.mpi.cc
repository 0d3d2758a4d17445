#include "accuracy/results.h"

#include <holistic/session.h>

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
  change.insert(change.end(), {"scheme=lattice", "domain.accuracy=none", "time.method=imex"});
  const Results lattice(rock, change, "lattice");
  double largest = 0;
  for (const double t : {0.05, 0.1, 0.15, 0.2})
    largest = std::max(largest, run.error(t, 2, [rows = lattice.frame(t)](const Position &p) {
      return rows[static_cast<std::size_t>(12 * p[0]) + 12 * static_cast<std::size_t>(12 * p[1])][2];
    }));
  return largest;
}

/// In the signal, {0} stands for the well's number.
std::string wells(int count, const std::string &signal) {
  std::string list;
  for (int i = 1; i <= count; ++i)
    list += fmt::format("{{type: point, at: [{}, {}], strength: '{}'}}, ", i / (count + 1.),
                        std::fmod(0.618034 * i, 1.), fmt::format(fmt::runtime(signal), i));
  return "forcing=[" + list + "]";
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

BOOST_AUTO_TEST_CASE(wells_of_constant_strength_share_their_modes) {
  const Results run(rock, {wells(40, "2")});
  expect_part(run.log, "global modes, ");
  BOOST_TEST(run.summary["memories"] < 20);
}

BOOST_AUTO_TEST_CASE(wells_in_any_number_have_local_memories_whose_error_is_not_understated) {
  for (const Overrides &change : std::vector<Overrides>{
           {wells(60, "sin((100 + 7*{0})*t + {0})")},
           {wells(300, "sin(150*t + {0})*(t > {0}/3000)"), "domain.boundary={all: {flux: 0}}"},
           {wells(60, "cos(4*{0}*t)"), "definitions.k=(noise < 0.8)*exp(noise)",
            "initial.expression=300 + x*y"}}) {
    Overrides all = change;
    all.insert(all.end(), {"definitions.noise.cells=96", "scheme.store=none"});
    const Results run(rock, all);
    BOOST_TEST_INFO_SCOPE(run.log);
    BOOST_TEST(run.summary["local_memories"] > 100);
    BOOST_TEST(run.summary["method"] == "exponential");
    all.push_back("time.relative_tolerance=1e-5");
    const double error = distance_from_lattice(run, all);
    BOOST_TEST(error < 0.005);
    BOOST_TEST(error < 2 * run.summary["estimated_error"].get<double>() + 3e-4);
  }
}

BOOST_AUTO_TEST_CASE(other_histories_on_the_same_loads_find_their_space_in_the_store_on_any_ranks) {
  for (const int count : {2, 60}) {
    const std::string store = "scheme.store=" + scratch_directory("store").string();
    const auto job = [&](const std::string &signal, const std::string &wall) -> Overrides {
      return {store, "definitions.noise.cells=96", wells(count, signal),
              "domain.boundary.left.value=" + wall};
    };
    expect_part(run_on(1, rock, scratch_directory("first"), job("sin(300*t + {0})", "301 + sin(20*t)")),
                ", found in");
    const Overrides other = job("-3*cos(230*t - {0})", "295 + 2*cos(50*t)");
    const Results second(rock, other);
    expect_part(second.log, count == 2 ? "global modes, loaded in" : "local), loaded in");
    BOOST_TEST(distance_from_lattice(second, other) < 0.005);
    Overrides moved = other;
    moved.push_back("initial.expression=300 + x");
    for (const Overrides &change : {job("sin(3000*t)", "301 + sin(20*t)"), moved})
      expect_part(Results(rock, change).log, ", found in");
  }
}

// These are smooth enough for the multigrid on the box.
BOOST_AUTO_TEST_CASE(large_lattices_give_the_same_modes_with_any_solver) {
  for (const Overrides &change : std::vector<Overrides>{
           {"definitions.k=1e-40*exp(noise)", "equation.capacity=1e-40", "definitions.noise.correlation=6"},
           {"definitions.k=exp(3*noise)", "definitions.noise.correlation=12",
            "domain.boundary={all: {flux: 0}}", "initial.expression=x"}}) {
    Overrides all = change;
    all.insert(all.end(), {"definitions.noise.cells=228", "scheme.store=none"});
    const Results run(rock, all);
    all.emplace_back("scheme.solver=direct");
    const Results direct(rock, all, "direct");
    const auto found = run.frame(0.05), right = direct.frame(0.05);
    for (std::size_t row = 0; row < right.size(); ++row)
      BOOST_TEST(std::abs(found[row][2] - right[row][2]) < 2e-3);
  }
}

BOOST_AUTO_TEST_CASE(a_mild_reaction_stays_on_global_modes) {
  const Overrides change{"definitions.noise.cells=96",
                         "equation.rhs=div(k*grad(u)) + 3*(u - 300) - 9*(u - 300)^3 + 40*x*cos(200*t)"};
  const Results run(rock, change);
  expect_part(run.log, "global modes, ");
  BOOST_TEST(run.summary["method"] == "exponential");
  BOOST_TEST(distance_from_lattice(run, change) < 0.005);
}

BOOST_AUTO_TEST_CASE(a_linear_lattice_steps_exactly_from_frame_to_frame) {
  const Results run(rock, {"scheme=lattice"});
  BOOST_TEST(run.summary["steps"] == 4);
  BOOST_TEST(distance_from_lattice(run, {"time.relative_tolerance=1e-9"}) < 1e-5);
}
