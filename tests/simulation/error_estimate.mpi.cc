#include "frontends/run/trials.h"
#include "simulation/runs.h"
#include "support/data.h"
#include "support/solutions.h"

#include <nlohmann/json.hpp>

using namespace holistic;
using namespace holistic::testing;
namespace fs = std::filesystem;

namespace {

const std::string burgers =
    "equation: {viscosity: 0.2}\ninitial: {expression: 2*sin(x)}\ntime: {end: 1}\noutput: {interval: 0.25}\n";
const std::string switched =
    "equation: {type: general, rhs: '((0.01 + u)*u_x)_x'}\n"
    "domain: {right: 1, elements: 21, boundary: {left: {value: 'mod(t, 0.1) < 0.03'}, right: {gradient: "
    "0}}}\n"
    "forcing: [{expression: 'abs(x - t) < 0.02 ? 10 : 0'}, {type: point, at: 0.77, strength: t > 0.11}]\n"
    "time: {end: 0.2, method: rk4}\noutput: {interval: 0.05}\nscheme: {width: 2}\n";

int all() {
  return n_ranks_of(MPI_COMM_WORLD);
}

nlohmann::json summary_of(const fs::path &directory) {
  return nlohmann::json::parse(contents_of(directory / "summary.json"));
}

double true_error(const Overrides &overrides) {
  const Solution run = solve(burgers, overrides);
  return max_error(run, sampled_like(run, cole_hopf(0.2, 1, 2))) / 4;
}

} // namespace

BOOST_AUTO_TEST_CASE(the_estimate_is_near_the_true_error_in_space_and_in_time) {
  const fs::path directory = scratch_directory("near");
  for (const Overrides &overrides :
       std::vector<Overrides>{{"domain.elements=16"},
                              {"domain.elements=64"},
                              {"domain.elements=32", "scheme=finite-difference"},
                              {"domain.elements=128", "time={end: 1, step: 0.25, method: implicit}"},
                              {"domain.elements=1501", "scheme=finite-difference", "time.method=rk4"}}) {
    run_as_typed(all(), burgers, directory, overrides);
    const double ratio = summary_of(directory)["estimated_error"].get<double>() / true_error(overrides);
    BOOST_TEST((0.7 < ratio && ratio < 2), overrides.back()
                                               << ": the estimate is " << ratio << " of the error");
  }
}

BOOST_AUTO_TEST_CASE(a_large_error_warns_with_advice_that_works) {
  const fs::path directory = scratch_directory("warns");
  const std::string log =
      run_as_typed(all(), burgers, directory, {"domain.elements=12", "scheme=finite-difference"});
  expect_part(log, "warning: the estimated error is");
  BOOST_TEST(std::abs(summary_of(directory)["estimated_error_x"].get<double>() - std::numbers::pi) < 0.6);
  const Overrides advised{"domain.elements=" +
                              std::to_string(std::stoi(log.substr(log.find("use about ") + 10))),
                          "scheme=finite-difference"};
  BOOST_TEST(run_as_typed(all(), burgers, directory, advised).find("warning") == std::string::npos);
  BOOST_TEST(true_error(advised) < 0.02);
}

BOOST_AUTO_TEST_CASE(a_warning_says_when_it_rests_on_a_coarser_grid) {
  const Overrides long_run{"domain.elements=1501", "scheme=finite-difference",
                           "time={end: 0.25, method: rk4}", "forcing.expression=1e5*cos(400*x)"};
  expect_part(run_as_typed(all(), burgers, scratch_directory("coarser"), long_run), "may be too cautious");
  BOOST_TEST(run_as_typed(all(), burgers, scratch_directory("finer"),
                          {"domain.elements=12", "scheme=finite-difference"})
                 .find("cautious") == std::string::npos);
}

BOOST_AUTO_TEST_CASE(a_forcing_that_differences_alias_on_both_grids_is_noticed) {
  expect_part(
      run_as_typed(
          all(),
          "{scheme: finite-difference, initial: {expression: sin(x)}, forcing: {expression: cos(64*x)}}",
          scratch_directory("alias")),
      "warning: the estimated error is");
}

// The exact peak is 89 at the end, and this grid gives 34. Both are as nothing beside the first frame's.
BOOST_AUTO_TEST_CASE(an_initial_spike_on_a_grid_point_does_not_hide_a_later_error) {
  expect_part(run_as_typed(all(),
                           "equation: {type: general, rhs: 0.02*u_xx - u_x}\ndomain: {left: -10, right: 10}\n"
                           "initial: {expression: '1e4*max(0, 1 - abs(x)/0.01)'}\ntime: {end: 5}",
                           scratch_directory("spike"), {"domain.elements=32"}),
              "warning: the estimated error is");
}

BOOST_AUTO_TEST_CASE(without_an_estimate_it_is_null_and_the_log_says_why) {
  const fs::path directory = scratch_directory("null");
  for (const auto &[setting, reason] :
       {std::pair("output.estimate_error=false", "output.estimate_error is false"),
        {"forcing.type=white-noise", "white noise"},
        {"scheme.coupling=0.5", "a coupling"}}) {
    expect_part(run_as_typed(all(), "initial: {expression: sin(x)}", directory, {setting}),
                std::string("none, since ") + reason);
    BOOST_TEST(summary_of(directory).at("estimated_error").is_null());
  }
}

BOOST_AUTO_TEST_CASE(neither_ranks_nor_restarts_nor_the_estimate_change_a_result) {
  const fs::path directory = scratch_directory("same");
  run_as_typed(1, switched, directory / "alone");
  run_as_typed(all(), switched, directory / "shared", {"checkpoint.interval=0.031"});
  run_as_typed(all(), switched, directory / "unchecked", {"output.estimate_error=false"});
  // A wall limit of no time stops it after every few steps.
  for (int round = 0; round < 4; ++round)
    expect_part(
        run_as_typed(all(), switched, directory / "resumed", {"time.wall_limit=1e-9"}, StartMode::restart),
        "Stopped");
  run_as_typed(1, switched, directory / "resumed", {}, StartMode::restart);
  for (const char *other : {"shared", "unchecked", "resumed"})
    expect_same_frames(directory / "alone", directory / other);
  for (const char *other : {"shared", "resumed"})
    BOOST_TEST(summary_of(directory / other)["estimated_error"].get<double>() ==
                   summary_of(directory / "alone")["estimated_error"].get<double>(),
               boost::test_tools::tolerance(1e-4));
}

BOOST_AUTO_TEST_CASE(an_automatic_grid_is_accurate_and_not_needlessly_fine) {
  for (const std::string accuracy : {"1e-2", "1e-3", "1e-4", "1e-5"}) {
    const Overrides overrides{"domain.accuracy=" + accuracy, "domain.elements=auto"};
    const std::int64_t chosen =
        with_chosen_grid(parse_setup(burgers, "case.yaml", overrides), MPI_COMM_WORLD).n_along_x();
    BOOST_TEST(true_error({overrides[0], "domain.elements=" + std::to_string(chosen)}) < std::stod(accuracy));
    BOOST_TEST(true_error({overrides[0], "domain.elements=" + std::to_string(chosen * 2 / 3)}) >
               std::stod(accuracy));
  }
  BOOST_CHECK_THROW(with_chosen_grid(parse_setup(burgers, "case.yaml",
                                                 {"domain.elements=auto", "forcing.type=white-noise"}),
                                     MPI_COMM_WORLD),
                    InputError);
}

BOOST_AUTO_TEST_CASE(an_automatic_grid_gives_up_early_on_a_step_that_is_too_long) {
  const std::string text = R"(
equation: {type: general, rhs: 0.01*u_xx - u_x}
domain: {elements: auto}
initial: {expression: sin(4*x)}
time: {end: 2, method: implicit, step: 1}
)";
  try {
    with_chosen_grid(parse_setup(text, "case.yaml", {}), MPI_COMM_WORLD);
    BOOST_ERROR("a grid was chosen");
  } catch (const RunError &error) {
    expect_part(error.what(), "That comes from time.step");
    const std::string message = error.what();
    BOOST_TEST(std::stoi(message.substr(message.find(": on ") + 5)) <= 256);
  }
}

BOOST_AUTO_TEST_CASE(a_restart_keeps_the_chosen_grid) {
  const fs::path directory = scratch_directory("auto");
  const std::string text = burgers + "domain: {elements: auto, accuracy: 1e-4}";
  expect_part(run_on(all(), text, directory, {"time.end=0.25"}), "chosen for an accuracy of 0.0001");
  const int chosen = summary_of(directory)["elements"];
  expect_part(contents_of(directory / "parameters.yaml"), "elements: " + std::to_string(chosen));
  // The front has steepened by then, so a new choice would be finer.
  BOOST_CHECK_THROW(run_on(all(), text, directory, {}, StartMode::restart), RunError);
  expect_part(summary_of(directory)["reason"], "A restart keeps the grid");
  BOOST_TEST(summary_of(directory)["time"] == 1);
  BOOST_TEST(summary_of(directory)["elements"] == chosen);
  BOOST_TEST(summary_of(directory)["estimated_error"].get<double>() > 1e-4);
}
