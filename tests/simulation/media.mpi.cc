// Whole runs on media, on several ranks: stored closures, restarts and ensembles.

#include "runs.h"
#include "support/data.h"

#include <nlohmann/json.hpp>

#include <cmath>

using namespace holistic;
using namespace holistic::testing;
namespace fs = std::filesystem;

namespace {

int all_ranks() {
  return n_ranks_of(MPI_COMM_WORLD);
}

/// It has holes, a periodic axis, two fields, a flow, and walls and forcings of each kind.
const std::string rectangle = R"(
definitions: {g: {random: gaussian, cells: [42, 30], correlation: 1.5}, k: exp(g)*(g < 1.3)}
equation: {type: general, rhs: {u: div(k*grad(u)) - u*v, v: 0.5*laplace(v) - g*v_x + u}}
domain:
  x: [0, 1.4]
  y: [0, 1]
  elements: [7, 5]
  boundary: {bottom: {u: {value: sin(30*t) > 0.3}, v: {gradient: 1}}, top: {flux: 1 - u}}
scheme: {store: none}
initial: {expression: {u: y < 0.4, v: 0.2}}
forcing:
- {type: point, at: [0.5, 0.6], field: v, strength: t > 0.02}
- {expression: 9*sin(2*pi*x/1.4 + 40*t)}
time: {end: 0.04, step: 0.002}
output: {interval: 0.01, subgrid_points: 4, formats: [csv, vtu, hdf5]}
)";

const std::string plate = R"(
definitions: {k: "sin(7*x)*cos(9*y) > 0.2 ? 16 : 1"}
equation: {type: general, rhs: div(k*grad(u))}
domain: {x: [0, 1], y: [0, 1], elements: 6, boundary: {all: {value: 0}}}
scheme: {refinement: 5}
initial: {expression: x*y}
time: {end: 0.02}
)";

nlohmann::json summary_in(const fs::path &directory) {
  return nlohmann::json::parse(contents_of(directory / "summary.json"));
}

/// Over the range of the first, in the fields' columns.
double difference(const fs::path &a, const fs::path &b, const std::string &name = "subgrid.csv") {
  const auto first = read_csv(a / name), second = read_csv(b / name);
  BOOST_TEST_REQUIRE(first.size() == second.size());
  double worst = 0, size = 0;
  for (std::size_t row = 0; row < first.size(); ++row)
    for (std::size_t column = 3; column < (name == "subgrid.csv" ? first[row].size() : 4); ++column) {
      worst = std::max(worst, std::abs(std::stod(first[row][column]) - std::stod(second[row][column])));
      size = std::max(size, std::abs(std::stod(first[row][column])));
    }
  return worst / size;
}

struct Store {
  /// Returns the number of elements that were solved.
  double run(int n_ranks, Overrides overrides = {}, const std::string &text = plate) {
    overrides.insert(overrides.end(), {"scheme.store=" + directory.string(), "output.estimate_error=false"});
    log = run_on(n_ranks, text, output = scratch_directory(std::to_string(++n_runs)), overrides);
    return summary_in(output)["elements_solved"];
  }
  fs::path only_file(const std::string &kind = "closure") const {
    std::vector<fs::path> found;
    std::copy_if(fs::directory_iterator(directory), {}, std::back_inserter(found),
                 [&](const fs::path &file) { return file.string().ends_with(kind + ".h5"); });
    BOOST_TEST_REQUIRE(found.size() == 1U);
    return found.front();
  }

  fs::path directory = scratch_directory("store"), output;
  std::string log;
  int n_runs = 0;
};

} // namespace

BOOST_AUTO_TEST_CASE(runs_and_their_estimates_agree_on_any_ranks) {
  for (const Overrides &overrides : {Overrides{},
                                     {"scheme={type: lattice, solver: multigrid}"},
                                     {"domain.elements=[2, 1]", "time.step=auto"}}) {
    const auto alone = scratch_directory("alone"), shared = scratch_directory("shared");
    run_on(1, rectangle, alone, overrides);
    run_on(all_ranks(), rectangle, shared, overrides);
    BOOST_TEST(difference(alone, shared) < 1e-7);
    BOOST_TEST(summary_in(shared)["estimated_error"].get<double>() ==
                   summary_in(alone)["estimated_error"].get<double>(),
               boost::test_tools::tolerance(0.01));
  }
}

BOOST_AUTO_TEST_CASE(a_stored_closure_serves_other_data_on_other_ranks_and_no_other_medium) {
  Store store;
  BOOST_TEST(store.run(all_ranks()) == 36);
  const fs::path first = store.output;
  BOOST_TEST(store.run(1) == 0);
  BOOST_TEST(difference(first, store.output, "solution.csv") < 1e-9);
  BOOST_TEST(store.run(all_ranks(), {"initial.expression=y", "forcing={expression: sin(9*t)}",
                                     "domain.boundary.all.value=t"}) == 0);
  for (const char *change :
       {"definitions.k=sin(7*x)*cos(9*y) > 0.2 ? 16.000001 : 1", "equation.capacity=1 + x", "scheme.width=1",
        "scheme.refinement=4", "domain.boundary.left={flux: 0}", "time.end=2"})
    BOOST_TEST(store.run(all_ranks(), {change}) > 0, change);
}

BOOST_AUTO_TEST_CASE(a_damaged_or_foreign_closure_is_computed_again) {
  Store store;
  store.run(1, {"equation.capacity=2 + x"});
  const std::string foreign = contents_of(store.only_file());
  store.directory = scratch_directory("second_store");
  store.run(1);
  const fs::path first = store.output, file = store.only_file();
  std::string flipped = contents_of(file);
  flipped[flipped.size() - 100] ^= 1;
  for (const std::string &bytes : {flipped, flipped.substr(0, 4000), std::string(), foreign}) {
    MPI_Barrier(MPI_COMM_WORLD);
    on_first_rank(MPI_COMM_WORLD, [&] { write_file(file, bytes); });
    BOOST_TEST(store.run(all_ranks()) == 36);
    expect_part(store.log, "the closure is computed again, since " + file.string());
    BOOST_TEST(difference(first, store.output, "solution.csv") < 1e-7);
  }
  BOOST_TEST(store.run(1) == 0);
}

BOOST_AUTO_TEST_CASE(damaged_memories_are_found_again) {
  Store store;
  store.run(1);
  const fs::path first = store.output, file = store.only_file("memories");
  MPI_Barrier(MPI_COMM_WORLD);
  on_first_rank(MPI_COMM_WORLD, [&] { write_file(file, contents_of(file).substr(0, 3000)); });
  BOOST_TEST(store.run(all_ranks()) == 0);
  expect_part(store.log, "the memories are computed again, since " + file.string());
  BOOST_TEST(difference(first, store.output, "solution.csv") < 1e-7);
}

BOOST_AUTO_TEST_CASE(a_store_that_cannot_be_written_costs_only_a_warning) {
  Store store;
  on_first_rank(MPI_COMM_WORLD, [&] { write_file(store.directory / "file", ""); });
  store.directory /= "file/inside";
  BOOST_TEST(store.run(all_ranks()) == 36);
  expect_part(store.log, "the closure is not stored");
}

BOOST_AUTO_TEST_CASE(elements_that_are_alike_are_solved_once) {
  Store store;
  const Overrides periodic{"definitions.k=2 + sin(12*pi*x)*cos(12*pi*y)", "domain.boundary=periodic",
                           "initial.expression=sin(2*pi*x)"};
  BOOST_TEST(store.run(all_ranks(), periodic) == all_ranks());
  const fs::path once = store.output;
  run_as_typed(1, plate, store.output = scratch_directory("lattice"),
               {periodic[0], periodic[1], periodic[2], "scheme.type=lattice"});
  BOOST_TEST(difference(store.output, once, "solution.csv") < 1e-4);
}

BOOST_AUTO_TEST_CASE(a_stopped_run_resumes_on_other_ranks_as_if_it_had_not_stopped) {
  for (const char *setting : {"time.step=0.002", "time.step=auto", "scheme={type: lattice}"}) {
    BOOST_TEST_INFO_SCOPE(setting);
    const auto whole = scratch_directory("whole"), parts = scratch_directory("parts");
    run_on(1, rectangle, whole, {setting});
    run_on(1, rectangle, parts, {setting, "time.wall_limit=1e-9"});
    for (int stop = 0; stop < 4; ++stop)
      run_on(1, rectangle, parts, {setting, "time.wall_limit=1e-9"}, StartMode::restart);
    BOOST_TEST(summary_in(parts)["time"].get<double>() > 0);
    BOOST_TEST(summary_in(parts)["status"] == "stopped");
    run_on(all_ranks(), rectangle, parts, {setting}, StartMode::restart);
    BOOST_TEST(difference(whole, parts) < 1e-7);
    BOOST_TEST(summary_in(parts)["estimated_error"].get<double>() ==
                   summary_in(whole)["estimated_error"].get<double>(),
               boost::test_tools::tolerance(0.01));
  }
}

BOOST_AUTO_TEST_CASE(a_run_is_extended_on_the_closure_for_its_new_length) {
  const auto whole = scratch_directory("whole"), parts = scratch_directory("parts");
  run_on(1, rectangle, whole, {"time.end=0.08"});
  run_on(1, rectangle, parts, {"time.end=0.01"});
  run_on(all_ranks(), rectangle, parts, {"time.end=0.08"}, StartMode::restart);
  BOOST_TEST(difference(whole, parts, "solution.csv") < 2e-3);
}

BOOST_AUTO_TEST_CASE(a_stored_closure_and_checkpoint_of_version_1_open) {
  const fs::path stored = source_path("tests/data/medium_version_1");
  const auto whole = scratch_directory("whole"), resumed = scratch_directory("resumed");
  on_first_rank(MPI_COMM_WORLD, [&] { fs::copy(stored, resumed, fs::copy_options::recursive); });
  const std::string text = contents_of(stored / "case.yaml");
  run_as_typed(1, text, whole, {"time.end=0.02"});
  expect_part(run_as_typed(all_ranks(), text, resumed,
                           {"time.end=0.02", "scheme.store=" + (resumed / "store").string()},
                           StartMode::restart),
              "Resuming from the checkpoint at t = 0.015");
  BOOST_TEST(summary_in(resumed)["elements_solved"] == 0);
  BOOST_TEST(difference(whole, resumed, "solution.csv") < 1e-3);
}

BOOST_AUTO_TEST_CASE(stored_modes_and_memories_of_version_1_open) {
  const auto copy = scratch_directory("copy");
  on_first_rank(MPI_COMM_WORLD, [&] {
    fs::copy(source_path("tests/data/memories_version_1"), copy, fs::copy_options::recursive);
  });
  const std::string text = contents_of(copy / "case.yaml");
  for (const auto &[change, words] :
       {std::pair("forcing=[]", "global modes, loaded"), {"scheme.width=1", "local), loaded"}}) {
    const auto fresh = scratch_directory("fresh"), loaded = scratch_directory("loaded");
    run_on(1, text, fresh, {change, "scheme.store=none"});
    expect_part(run_on(all_ranks(), text, loaded, {change, "scheme.store=" + (copy / "store").string()}),
                words);
    BOOST_TEST(difference(fresh, loaded, "solution.csv") < 1e-6);
  }
}

// Between closed walls the mean of white noise is a Wiener process, whatever the medium.
BOOST_AUTO_TEST_CASE(an_ensemble_has_the_variance_of_its_noise) {
  const auto directory = scratch_directory("ensemble");
  run_on(all_ranks(), R"(
equation: {type: general, rhs: "((x < 0.37 ? 1 : 4)*u_x)_x"}
domain: {x: [0, 1], elements: 1, boundary: {all: {flux: 0}}}
scheme: {refinement: 8, store: none}
forcing: {type: white-noise, epsilon: 2}
time: {end: 0.5, step: 0.025}
ensemble: {members: 300}
)",
         directory);
  BOOST_TEST(std::stod(read_csv(directory / "ensemble.csv").back()[3]) == 2,
             boost::test_tools::tolerance(0.25));
}
