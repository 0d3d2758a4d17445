// Measures and series in whole runs.

#include "jobs/measured.h"

#include <fmt/format.h>

#include <numbers>
#include <random>

using namespace holistic;
using namespace holistic::testing;
using std::numbers::pi;

namespace {

/// A definition of `data` whose rows are at random times up to 1, and those rows.
std::pair<std::string, std::map<double, double>> random_series(const std::string &keys) {
  std::mt19937 engine(2);
  std::uniform_real_distribution<double> uniform;
  std::map<double, double> rows{{0, 1}, {0.5, 0}, {0.5 + 1e-7, 1e6}, {0.5 + 2e-7, 0}, {1, 0}};
  while (rows.size() < 200)
    rows.emplace(uniform(engine), uniform(engine));
  const std::filesystem::path file = scratch_directory("series") / "log.csv";
  std::string text = "t,value\n";
  for (const auto &[t, value] : rows)
    text += fmt::format("{},{}\n", t, value);
  on_first_rank(MPI_COMM_WORLD, [&] { write_file(file, text); });
  return {fmt::format("definitions: {{data: {{series: {}{}}}}}\n", file.string(), keys), rows};
}

} // namespace

BOOST_AUTO_TEST_CASE(each_kind_on_a_uniformly_heated_square) {
  expect_measures(job("0.5*laplace(u) + 1", on_square + held,
                      "middle: {probe: u, at: [0.5, 0.5]}, mean: {mean: u}, side: {flux: u, through: left}, "
                      "energy: {integral: 'dot(grad(u), grad(u))'}, slope: {probe: u_x, at: [0, 0.5]}, "
                      "wall: {mean: u_x, where: x == 0}, all: {flux: u, through: all}"),
                  {{"middle", 0.147343},
                   {"mean", 0.070288},
                   {"side", -0.25},
                   {"energy", 0.140577},
                   {"slope", 0.675314},
                   {"wall", 0.5},
                   {"all", -1}});
}

BOOST_AUTO_TEST_CASE(probes_and_extremes_on_an_interface_have_the_value_there) {
  expect_measures(job("div((1 + 99*(x > 0.37))*grad(u))",
                      on_square + "boundary: {left: {value: 0}, right: {flux: 1}, all: {flux: 0}}",
                      "joint: {probe: u, at: [0.37, 0.4]}, wall: {probe: u, at: [1, 0]}, top: {maximum: u, "
                      "where: x < 0.37}"),
                  {{"joint", 0.37}, {"wall", 0.3763}, {"top", 0.37}}, 1e-3);
  // A disc of contrast 10 in a uniform gradient.
  expect_measures(job("div((1 + 9*(x^2 + y^2 < 0.04))*grad(u))",
                      "x: [-1, 1], y: [-1, 1], boundary: {all: {value: x*(1 - 9/11*0.04/(x^2 + y^2))}}",
                      "slope: {probe: u_x, at: [0, 0]}"),
                  {{"slope", 2. / 11}});
}

BOOST_AUTO_TEST_CASE(a_flow_and_a_front_follow_the_half_space_solution) {
  const auto found = measures_in(
      Results(
          job("u_xx", on_line + "boundary: {left: {value: 1}, right: {value: 0}}",
              "flow: {flux: u, through: left}, total: {integral: u}, depth: {integral: 1, where: u > 0.5}",
              "time: {end: 0.01}\noutput: {measure_interval: 0.001}"))
          .directory);
  BOOST_TEST_REQUIRE(found.at("t").size() == 11U);
  for (std::size_t row = 1; row < 11; ++row) {
    const double t = 0.001 * double(row);
    BOOST_TEST(found.at("t")[row] == t, boost::test_tools::tolerance(1e-12));
    BOOST_TEST(found.at("flow")[row] == 1 / std::sqrt(pi * t), boost::test_tools::tolerance(0.01));
    BOOST_TEST(found.at("total")[row] == 2 * std::sqrt(t / pi), boost::test_tools::tolerance(0.01));
  }
  BOOST_TEST(found.at("depth").back() == 0.2 * 0.476936, boost::test_tools::tolerance(0.01));
}

BOOST_AUTO_TEST_CASE(flows_balance_the_storage_and_the_sources) {
  for (const std::string scheme : {"{type: holistic}", "{construction: computed}", "{type: lattice}"}) {
    const auto found = measures_in(
        Results(job("div(k*grad(u))",
                    on_square + "boundary: {left: {value: 0}, top: {flux: 3*(sin(t) - u)}, all: {flux: 0}}",
                    "flow: {flux: u, through: all}, stored: {integral: u}",
                    "definitions: {g: {random: gaussian, cells: 64, correlation: 2}, k: exp(g)}\n"
                    "forcing: {type: point, at: [0.6, 0.3], strength: 2}\n"
                    "time: {end: 0.5}\noutput: {measure_interval: 0.005}\nscheme: " +
                        scheme))
            .directory);
    // Simpson's rule, after the first rush.
    const std::vector<double> &flow = found.at("flow"), &stored = found.at("stored");
    double gained = 2 * 0.4;
    for (std::size_t row = 20; row < 100; row += 2)
      gained += (flow[row] + 4 * flow[row + 1] + flow[row + 2]) * 0.005 / 3;
    BOOST_TEST(std::abs(stored[100] - stored[20] - gained) < 1e-5 * 0.8,
               scheme << ": " << stored[100] - stored[20] - gained);
  }
}

BOOST_AUTO_TEST_CASE(steps_respect_every_row_of_a_series) {
  for (const bool holds : {false, true}) {
    const auto [definition, rows] = random_series(holds ? ", hold: true" : "");
    double total = 0;
    for (auto row = rows.begin(), next = std::next(row); next != rows.end(); row = next++)
      total += (next->first - row->first) * (holds ? row->second : std::midpoint(row->second, next->second));
    for (const std::string rhs : {"0.01*u_xx", "((0.01 + x)*u_x)_x"})
      expect_measures(
          job(rhs, on_line + closed, "total: {integral: u}", definition + "forcing: {expression: 2*x*data}"),
          {{"total", total}}, 1e-3);
  }
}

BOOST_AUTO_TEST_CASE(a_series_must_cover_the_run_unless_it_repeats) {
  const std::string rest = "forcing: {expression: data}\ntime: {end: 3}";
  expect_refusal([&] { Results(job("u_xx", on_line + closed, "", random_series("").first + rest)); },
                 "lasts from t = 0 to 1, and the run from 0 to 3");
  const std::vector<double> totals =
      measures_in(Results(job("0.01*u_xx", on_line + closed, "total: {integral: u}",
                              random_series(", repeat: true").first + rest + "\noutput: {interval: 1}"))
                      .directory)
          .at("total");
  BOOST_TEST(totals[3] == 3 * totals[1], boost::test_tools::tolerance(1e-6));
}

BOOST_AUTO_TEST_CASE(a_restart_loses_and_doubles_no_row) {
  for (const std::string rhs : {"laplace(u) - u^3", "div((1 + x)*grad(u))"}) {
    const std::string text =
        job(rhs, on_square + "boundary: {left: {flux: sin(9*t)}, all: {flux: 0}}", "top: {maximum: u}",
            "time: {end: 0.2}\noutput: {measure_interval: 0.01, interval: 0.1}");
    const auto whole = measures_in(Results(text, {}, "whole").directory);
    const Results part(text, {"time.end=0.1"}, "part");
    run_on(1, text, part.directory, {}, StartMode::restart);
    const auto joined = measures_in(part.directory);
    BOOST_TEST_REQUIRE(joined.at("t").size() == 21U);
    for (std::size_t row = 0; row < 21; ++row)
      BOOST_TEST(std::abs(joined.at("top")[row] - whole.at("top")[row]) < 0.01 * whole.at("top").back());
  }
}

BOOST_AUTO_TEST_CASE(an_ensemble_has_the_statistics_of_each_measure) {
  // Between closed walls the total is a Brownian motion.
  const auto found = measures_in(Results(job("0.01*u_xx", on_line + closed, "total: {integral: u}",
                                             "forcing: {type: white-noise}\nensemble: {members: 200}"))
                                     .directory);
  const double variance = found.at("total_variance").back();
  BOOST_TEST(std::abs(variance - 1) < 3 * found.at("total_variance_error").back());
  BOOST_TEST(found.at("total_variance_error").back() == 0.1, boost::test_tools::tolerance(0.3));
  BOOST_TEST(found.at("total_mean_error").back() == std::sqrt(variance / 200),
             boost::test_tools::tolerance(1e-9));
  BOOST_TEST(std::abs(found.at("total").back()) < 3 * std::sqrt(variance / 200));
}

BOOST_AUTO_TEST_CASE(flux_vectors_are_continuous_across_layers) {
  const Results run(job("div((1 + 9*(x > 0.3))*grad(u))",
                        on_square + "boundary: {left: {flux: 2}, right: {value: 0}, all: {flux: 0}}", "",
                        "time: steady\noutput: {flux: true}"));
  const auto rows = read_csv(run.directory / "flux.csv");
  BOOST_TEST(rows.size() == 256U);
  for (const auto &row : rows)
    BOOST_TEST_REQUIRE(
        std::hypot(std::strtod(row[3].c_str(), nullptr) - 2, std::strtod(row[4].c_str(), nullptr)) < 1e-3);
}

BOOST_AUTO_TEST_CASE(mistakes_name_the_measure) {
  for (const auto &[measure, cause] : std::vector<std::pair<std::string, std::string>>{
           {"a: {probe: u, at: 2}", "measures.a.at: x = 2 is outside"},
           {"a: {mean: u, maximum: u}", "measures.a: needs one of the keys"},
           {"a: {flux: T, through: left}", "measures.a.flux: there is no field 'T'"},
           {"a: {flux: u, through: top}", "measures.a.through"},
           {"a: {mean: u, where: x > 2}", "measures.a"},
           {"=a: {mean: u}", "starts with a letter"}})
    expect_refusal([text = job("u_xx", on_line + held, measure)] { Results{text}; }, cause);
}
