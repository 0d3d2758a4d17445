// Whole runs on boxes, on several ranks.

#include "runs.h"
#include "support/data.h"

#include <nlohmann/json.hpp>

#include <cmath>

using namespace holistic;
using namespace holistic::testing;

namespace {

int all_ranks() {
  return n_ranks_of(MPI_COMM_WORLD);
}

/// It has every kind of wall and of forcing.
const std::string rectangle = R"(
equation: {type: general, rhs: {u: div((1 + v^2/9)*grad(u)) - u*u_x, v: 0.5*laplace(v) + 9*(u - v^3)*(x < 4)}}
domain:
  x: [0, 2*pi]
  y: [0, 3]
  elements: [14, 11]
  boundary: {bottom: {u: {value: sin(x + t) > 0.3}, v: {gradient: cos(x)}}, top: {flux: 1 - u*v}}
initial: {expression: {u: sin(x)*(y < 1.4), v: 0.2}}
forcing:
- {waves: [{amplitude: 90, wavenumber: [17, 5], frequency: 2}, {amplitude: 50, wavenumber: [1, 21]}]}
- {type: point, at: [2, 1], field: v, strength: t > 0.02}
- {expression: exp(-((x - 3 - t)^2 + (y - 2)^2)/0.05)}
time: {end: 0.06}
output: {interval: 0.02, subgrid_points: 2, formats: [csv, vtu, hdf5], estimate_error: false}
)";

const std::string cube = R"(
equation: burgers
domain: {x: [0, 2*pi], y: [0, 2*pi], z: [0, 1], elements: [6, 9, 8], boundary: {back: {value: 1}, front: {flux: -u}}}
initial: {expression: 1 + z*sin(x)*cos(y)}
forcing: {type: white-noise, epsilon: 0.1}
time: {end: 0.01}
)";

nlohmann::json summary_in(const std::filesystem::path &directory) {
  return nlohmann::json::parse(contents_of(directory / "summary.json"));
}

std::string header_of(const std::filesystem::path &file) {
  const std::string text = contents_of(file);
  return text.substr(0, text.find('\n'));
}

void expect_close_frames(const std::filesystem::path &a, const std::filesystem::path &b, double tolerance) {
  const auto first = read_csv(a / "solution.csv"), second = read_csv(b / "solution.csv");
  BOOST_TEST_REQUIRE(first.size() == second.size());
  double worst = 0;
  for (std::size_t row = 0; row < first.size(); ++row)
    for (std::size_t column = 0; column < first[row].size(); ++column)
      worst = std::max(worst, std::abs(std::stod(first[row][column]) - std::stod(second[row][column])));
  BOOST_TEST(worst < tolerance);
}

} // namespace

BOOST_AUTO_TEST_CASE(explicit_runs_have_the_same_bytes_on_any_ranks) {
  for (const auto &[text, overrides] : {std::pair(rectangle, Overrides{}),
                                        {cube, {}},
                                        {cube, {"ensemble.members=2"}},
                                        {cube, {"domain.elements=[2, 1, 1]"}}}) {
    const auto alone = scratch_directory("alone"), shared = scratch_directory("shared");
    run_on(1, text, alone, overrides);
    run_on(all_ranks(), text, shared, overrides);
    expect_same_frames(alone, shared);
  }
}

BOOST_AUTO_TEST_CASE(stiff_runs_agree_on_any_ranks) {
  for (const char *method : {"time.method=imex", "time.method=implicit"})
    for (const auto &[text, setting] :
         {std::pair(rectangle, "forcing=null"),
          {cube, "forcing=null"},
          {"equation: {type: general, rhs: -u_xxxx - u*u_x}\ninitial: {expression: sin(x)}",
           "time.end=0.1"}}) {
      const auto alone = scratch_directory("alone"), shared = scratch_directory("shared");
      run_on(1, text, alone, {method, setting, "output.estimate_error=false"});
      run_on(all_ranks(), text, shared, {method, setting, "output.estimate_error=false"});
      expect_close_frames(alone, shared, 1e-5);
    }
}

BOOST_AUTO_TEST_CASE(a_restart_on_other_ranks_gives_the_same_frames_and_estimate) {
  const auto whole = scratch_directory("whole"), parts = scratch_directory("parts");
  const Overrides common{"output.estimate_error=true", "output.formats=[csv, vtu]", "time.step=0.002",
                         "forcing[2].expression=0"};
  Overrides shorter = common;
  shorter.emplace_back("time.end=0.02");
  run_as_typed(1, rectangle, whole, common);
  run_as_typed(1, rectangle, parts, shorter);
  run_as_typed(all_ranks(), rectangle, parts, common, StartMode::restart);
  expect_same_frames(whole, parts);
  BOOST_TEST(summary_in(parts)["estimated_error"].get<double>() ==
                 summary_in(whole)["estimated_error"].get<double>(),
             boost::test_tools::tolerance(0.05));
}

BOOST_AUTO_TEST_CASE(a_stored_run_on_a_box_resumes) {
  const auto stored = source_path("tests/data/box_run_version_1");
  const auto whole = scratch_directory("whole"), resumed = scratch_directory("resumed");
  on_first_rank(MPI_COMM_WORLD,
                [&] { std::filesystem::copy(stored, resumed, std::filesystem::copy_options::recursive); });
  const std::string text = contents_of(stored / "parameters.yaml");
  run_as_typed(1, text, whole, {"time.end=0.2"});
  expect_part(run_as_typed(all_ranks(), text, resumed, {"time.end=0.2"}, StartMode::restart), "Resuming");
  expect_close_frames(whole, resumed, 1e-4);
}

BOOST_AUTO_TEST_CASE(outputs_have_a_column_for_each_axis_and_field) {
  const auto directory = scratch_directory("columns");
  run_on(all_ranks(), rectangle, directory, {"time.end=0.01"});
  BOOST_TEST(header_of(directory / "solution.csv") == "t,x,y,u,v,amplitude_u,amplitude_v");
  BOOST_TEST(header_of(directory / "subgrid.csv") == "t,x,y,u,v");
  BOOST_TEST(read_csv(directory / "subgrid.csv").size() == 2U * 28 * 23);
  BOOST_TEST(summary_in(directory)["construction"] == "tensor");
  BOOST_TEST(summary_in(directory)["elements"] == 14 * 11);
  BOOST_TEST(summary_in(directory)["closure_seconds"].get<double>() > 0);

  const auto again = scratch_directory("again");
  run_on(all_ranks(), contents_of(directory / "parameters.yaml"), again);
  expect_same_frames(directory, again);

  run_on(all_ranks(), cube, directory, {"ensemble.members=2"});
  BOOST_TEST(header_of(directory / "solution.csv") == "t,x,y,z,u,amplitude");
  run_on(all_ranks(), "time: {end: 0.01}", directory);
  BOOST_TEST(summary_in(directory)["construction"] == "series");
}

// With a strong decay the points are nearly independent, and each has the variance ε²/(2r H²).
BOOST_AUTO_TEST_CASE(white_noise_has_unit_intensity) {
  const auto directory = scratch_directory("noise");
  const std::string log = run_on(all_ranks(), R"(
equation: {type: general, rhs: {u: 1e-6*laplace(u) - 10*u, v: 1e-6*laplace(v) - 10*v}}
domain: {x: [0, 1], y: [0, 4]}
forcing: {type: white-noise, epsilon: 2, field: v}
time: {end: 0.4, step: 0.005}
ensemble: {members: 12}
)",
                                 directory);
  expect_part(log, "only their averages converge");
  BOOST_TEST(header_of(directory / "ensemble.csv") == "t,x,y,mean_u,variance_u,mean_error_u,variance_error_u,"
                                                      "mean_v,variance_v,mean_error_v,variance_error_v");
  double of_u = 0, of_v = 0;
  for (const auto &row : read_csv(directory / "ensemble.csv")) {
    of_u += std::stod(row[4]);
    of_v += std::stod(row[8]) / 256;
  }
  BOOST_TEST(of_u == 0);
  BOOST_TEST(of_v == 4. / 20 * 64, boost::test_tools::tolerance(0.08));
}

BOOST_AUTO_TEST_CASE(chosen_elements_give_the_accuracy) {
  const auto directory = scratch_directory("auto");
  run_on(all_ranks(), R"(
equation: {type: general, rhs: laplace(u)}
domain: {x: [0, 2*pi], y: [0, pi], elements: auto, accuracy: 1e-4}
initial: {expression: sin(3*x)*cos(2*y)}
time: {end: 0.05}
)",
         directory);
  double worst = 0;
  for (const auto &row : read_csv(directory / "solution.csv"))
    worst = std::max(worst, std::abs(std::stod(row[3]) - std::exp(-13 * std::stod(row[0])) *
                                                             std::sin(3 * std::stod(row[1])) *
                                                             std::cos(2 * std::stod(row[2]))) /
                                2);
  BOOST_TEST(worst < 1e-4);
  BOOST_TEST(summary_in(directory)["elements"] < 1000);
}
