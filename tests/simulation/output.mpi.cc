#include "frontends/parameters/task.h"
#include "runs.h"
#include "support/data.h"

#include <holistic/errors.h>
#include <holistic/plugin.h>

#include <cmath>
#include <numbers>

using namespace holistic;
using namespace holistic::testing;

namespace {

namespace fs = std::filesystem;

constexpr int all = 1000;
constexpr const char *waves_that_fit = "forcing={waves: [{wavenumber: 3}]}";

/// u = exp(−t) sin x.
const std::string heat = R"(
equation: {alpha: 0}
domain: {elements: 32}
initial: {expression: sin(x)}
time: {end: 0.25, step: 0.005}
output: {interval: 0.1, subgrid_points: 4, formats: [csv, vtu, hdf5]}
)";

std::string failure_of(const std::string &text, const Overrides &overrides) {
  try {
    run_on(all, text, scratch_directory("failure"), overrides);
  } catch (const RunError &error) {
    return error.what();
  }
  return "no failure";
}

} // namespace

BOOST_AUTO_TEST_CASE(every_format_holds_the_exact_solution) {
  const fs::path directory = scratch_directory("formats");
  run_on(all, heat, directory);
  BOOST_TEST(contents_of(directory / "solution.csv").starts_with("t,x,u,amplitude\n0,0,"));
  const std::vector times{0., 0.1, 0.2, 0.25};
  for (const auto &[name, n_rows] : {std::pair<std::string, std::size_t>("solution", 32), {"subgrid", 128}}) {
    const auto rows = read_csv(directory / (name + ".csv"));
    BOOST_TEST_REQUIRE(rows.size() == times.size() * n_rows);
    const Extent extent = inspect_hdf5(directory / (name + ".h5"), MPI_COMM_WORLD).arrays.at("u");
    std::vector<double> stored(rows.size());
    File(directory / (name + ".h5"), File::Mode::read).read(extent.offset, stored);
    std::string last_frame;
    for (std::size_t i = 0; i < rows.size(); ++i) {
      const double t = std::stod(rows[i][0]), x = std::stod(rows[i][1]), u = std::stod(rows[i][2]);
      BOOST_TEST(t == times[i / n_rows]);
      BOOST_TEST(std::abs(x - 2 * std::numbers::pi * double(i % n_rows) / double(n_rows)) < 1e-14);
      BOOST_TEST(std::abs(u - std::exp(-t) * std::sin(x)) < 1e-6);
      BOOST_TEST(stored[i] == u);
      if (t == times.back())
        last_frame.append(reinterpret_cast<const char *>(&u), sizeof u);
    }
    expect_part(contents_of(directory / "frames" / (name + "_000003.vtu")), last_frame);
    expect_part(contents_of(directory / (name + ".pvd")),
                R"(timestep="0.25" file="frames/)" + name + "_000003.vtu");
  }
  const std::string summary = contents_of(directory / "summary.json");
  for (const char *part : {R"("status": "finished")", R"("time": 0.25)", R"("steps": 50)"})
    expect_part(summary, part);

  run_on(all, contents_of(directory / "parameters.yaml"), directory.string() + "_again");
  expect_same_frames(directory, directory.string() + "_again");
}

BOOST_AUTO_TEST_CASE(a_bounded_domain_has_both_ends) {
  for (const char *scheme : {"scheme=holistic", "scheme={form: finite-volume, width: 2}"}) {
    const fs::path directory = scratch_directory("bounded");
    run_on(all, heat, directory,
           {scheme, "domain={right: 1, elements: 8, boundary: {left: {value: 0}, right: {value: 1}}}",
            "initial.expression=x", "time.step=auto", "time.method=rk4"});
    const auto rows = read_csv(directory / "subgrid.csv");
    BOOST_TEST(rows.size() == 4U * 33);
    BOOST_TEST(rows.back()[1] == "1");
    for (const auto &row : rows)
      BOOST_TEST(std::abs(std::stod(row[2]) - std::stod(row[1])) < 1e-9);
  }
}

BOOST_AUTO_TEST_CASE(a_frame_larger_than_the_buffer_does_not_depend_on_the_ranks) {
  const fs::path directory = scratch_directory("large");
  const Overrides overrides{"domain.elements=1e5", "time={end: 1e-9}", "output={formats: csv}",
                            "initial.project=false"};
  run_on(1, heat, directory / "one", overrides);
  run_on(all, heat, directory / "all", overrides);
  expect_same_frames(directory / "one", directory / "all");
}

BOOST_AUTO_TEST_CASE(an_ensemble_has_the_statistics_of_its_members) {
  // Member m is forced by the constant m², so it has u = m² t.
  Registry().add_forcing("square", "", [](Parameters &) {
    return [](const PluginContext &run) {
      return [=](double, double) { return std::pow(double(run.member), 2); };
    };
  });
  const fs::path directory = scratch_directory("ensemble");
  run_on(all, "{forcing: square, ensemble: {members: 5}, time: {end: 1}, domain: {elements: 5}}", directory);
  // Of 0, 1, 4, 9 and 16, whose deviations have the mean fourth power 2403.6.
  const std::vector expected{6., 43.5, std::sqrt(43.5 / 5), std::sqrt((2403.6 - 0.5 * 43.5 * 43.5) / 5)};
  const auto rows = read_csv(directory / "ensemble.csv");
  BOOST_TEST_REQUIRE(rows.size() == 10U);
  for (std::size_t row = 5; row < 10; ++row)
    for (std::size_t column = 0; column < expected.size(); ++column)
      BOOST_TEST(std::stod(rows[row][2 + column]) == expected[column], boost::test_tools::tolerance(1e-9));
}

BOOST_AUTO_TEST_CASE(likely_slips_get_a_warning_and_nothing_else_does) {
  const auto log = [](const Overrides &overrides) {
    return run_on(all, heat + "checkpoint: {at_end: false}", scratch_directory("slips"), overrides);
  };
  BOOST_TEST(log({waves_that_fit}).find("warning") == std::string::npos);
  BOOST_TEST(
      log({"domain.right=128*pi", "domain.elements=512", "initial.expression=cos(x)"}).find("periodic") ==
      std::string::npos);
  expect_part(log({"domain.right=6.28"}), "initial: the field is not periodic");
  expect_part(log({"domain.right=6.28", "initial.expression=cos(x)"}), "not quite periodic");
  for (const char *forcing : {"forcing.expression=sin(3*x)", waves_that_fit})
    expect_part(log({"domain.right=6.28", "initial.expression=0", forcing}), "periodic");
  expect_part(log({"time.step=0.05", "time.method=rk4"}), "beyond the stability limit");
  expect_part(log({"equation={viscosity: 0.01}", "scheme.shock_blend=false", "domain.accuracy=none"}),
              "cell Reynolds number");
}

BOOST_AUTO_TEST_CASE(the_automatic_step_keeps_up_with_a_flow_that_surges) {
  const std::string turbulence = contents_of(source_path("parameters/benchmarks/turbulence.yaml"));
  for (const char *grid : {"domain.elements=32", "domain.elements=128"})
    for (const char *viscosity : {"equation.viscosity=0.04", "equation.viscosity=0.001"})
      if (rank_of(MPI_COMM_WORLD) == 0) {
        Simulation simulation(task_of(
            parse_setup(turbulence, "f.yaml",
                        {grid, viscosity, "scheme=weno5", "time={end: 500, method: rk4}", "output=null"}),
            MPI_COMM_SELF));
        BOOST_CHECK_NO_THROW(simulation.run());
      }
}

BOOST_AUTO_TEST_CASE(a_mistake_that_the_forcing_comes_upon_has_only_its_own_place) {
  const std::string text = "equation: {type: general, rhs: u_xx, forcing_factor: u}\nscheme: weno5\n"
                           "forcing: {type: white-noise}";
  const std::string message =
      refusal_from([&] { Simulation(task_of(parse_setup(text, "f.yaml"), MPI_COMM_WORLD)); });
  BOOST_TEST(message.starts_with("f.yaml:2: scheme: weno5 needs"), message);
}

BOOST_AUTO_TEST_CASE(a_blow_up_says_when_and_what_would_do) {
  expect_part(failure_of(heat, {"time={end: 100, step: 0.05, method: rk4}", "output={formats: []}"}),
              "beyond the stability limit");
  const std::string viscous =
      "{equation: {viscosity: 0.05}, scheme: {shock_blend: false}, time: {end: 1}, domain: {accuracy: none}}";
  // A forcing goes on to steepen the flow after the first failure, so its advice may take two rounds.
  for (const auto &[cause, n_rounds] :
       {std::pair("initial.expression=1 + 4*sin(x)", 1), {"forcing.expression=8*sin(x + 0.2)", 2}}) {
    std::string message = failure_of(viscous, {cause});
    BOOST_TEST_REQUIRE(message.find("about ") != std::string::npos, message);
    for (int round = 0; round < n_rounds && message != "no failure"; ++round) {
      const int advised = std::stoi(message.substr(message.find("about ") + 6));
      message = failure_of(viscous, {cause, "domain.elements=" + std::to_string(advised)});
    }
    BOOST_TEST(message == "no failure");
  }
}
