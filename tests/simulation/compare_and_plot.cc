#include "baselines/factory.h"
#include "compatibility/format.h"
#include "frontends/plots/figures.h"
#include "frontends/plots/history.h"
#include "frontends/studies/comparison.h"
#include "support/data.h"
#include "support/program.h"

#include <holistic/errors.h>

#include <boost/test/unit_test.hpp>

#include <cmath>

using namespace holistic;
using namespace holistic::testing;

namespace {

Comparison compare(const std::string &text, const std::vector<std::string> &overrides = {}) {
  const Setup setup = parse_setup(text, "test.yaml", overrides);
  return compare_schemes(setup, setup.section<CompareSettings>());
}

int holistic_status(std::vector<std::string> arguments) {
  arguments.insert(arguments.begin(), build_path("holistic").string());
  return Process(arguments).wait();
}

bool has_gnuplot() {
  return Process({"/bin/sh", "-c", "command -v gnuplot"}).wait() == 0;
}

} // namespace

BOOST_AUTO_TEST_CASE(a_resolved_run_gives_the_errors_that_the_exact_solution_does) {
  const std::string front = R"(
equation: {viscosity: 0.2}
domain: {left: -1, right: 1, boundary: {left: {value: 1 - tanh((-1 - t)/0.4)}, right: {value: 1 - tanh((1 - t)/0.4)}}}
initial: {expression: 1 - tanh(x/0.4)}
time: {end: 1}
compare: {schemes: [finite-difference, weno5], elements: [21, 50]})";
  const Comparison exact = compare(front, {"compare.exact=1 - tanh((x - t)/0.4)"});
  const Comparison resolved = compare(front);
  BOOST_TEST_REQUIRE(exact.rows.size() == 4U);
  for (std::size_t i = 0; i < exact.rows.size(); ++i)
    BOOST_TEST(resolved.rows[i].errors.relative_rms == exact.rows[i].errors.relative_rms,
               boost::test_tools::tolerance(0.01));
  BOOST_TEST(std::abs(exact.rows[1].order.value_or(0) - 2) < 0.1);
  // Averages that were compared with point values would show order 2.
  BOOST_TEST(exact.rows[3].order.value_or(0) > 3.5);
}

BOOST_AUTO_TEST_CASE(the_reference_resolves_forcing_far_below_the_grids) {
  const std::string heat =
      "equation: {alpha: 0}\ninitial: {expression: sin(x)}\nforcing: {expression: 9e4*cos(300*x)}\n"
      "time: {end: 0.1}\ncompare: {schemes: spectral, elements: 8}";
  if (has_spectral_scheme())
    BOOST_TEST(compare(heat).rows[0].errors.maximum == 1, boost::test_tools::tolerance(1e-3));
}

BOOST_AUTO_TEST_CASE(a_run_that_blows_up_is_a_row_and_noise_is_refused) {
  const std::string text =
      "equation: {viscosity: 1e-4}\ninitial: {expression: sin(x)}\ntime: {end: 5}\ncompare: {schemes: weno5, "
      "elements: [8, 256], step: 0.1}";
  const Comparison comparison = compare(text, {"compare.exact=0"});
  BOOST_TEST(comparison.rows[0].failure.empty());
  BOOST_TEST(comparison.rows[1].failure.find("beyond the stability limit") != std::string::npos);
  BOOST_CHECK_THROW(compare(text, {"forcing.type=white-noise"}), InputError);
}

BOOST_AUTO_TEST_CASE(a_run_that_stalls_without_overflowing_is_a_row_too) {
  const Comparison comparison = compare(R"(
equation: {type: conservation-law, flux: u^3 - 0.002*u_x}
domain: {left: -1, right: 1, boundary: {left: {value: 1}, right: {value: -0.5}}}
initial: {expression: "x < 0 ? 1 : -0.5"}
time: {end: 0.25}
compare: {schemes: {type: finite-difference, order: 4}, elements: 128, exact: 0})");
  const std::string &failure = comparison.rows[0].failure, start = "the time step has fallen to ";
  BOOST_TEST_REQUIRE(failure.starts_with(start), failure);
  // It would take a hundred times the steps to come down to the rounding of t.
  BOOST_TEST(std::stod(failure.substr(start.size())) > 1e-13);
  BOOST_TEST(failure.find("too coarse") != std::string::npos, failure);
}

BOOST_AUTO_TEST_CASE(one_command_reproduces_the_prototypes_table) {
  const auto directory = scratch_directory("compare");
  BOOST_TEST_REQUIRE(holistic_status({"compare", source_path("parameters/benchmarks/subgrid.yaml").string(),
                                      "--set", "output.directory=" + directory.string()}) == 0);
  std::map<std::string, double> errors;
  for (const auto &row : read_csv(directory / "compare.csv"))
    errors[row[0] + row[1]] = std::stod(row[4]);
  for (const auto &[scheme, expected] :
       std::map<std::string, double>{{"finite-difference order=2", 22},
                                     {"finite-difference order=2 forcing=hat-weighted", 0.17},
                                     {"holistic construction=series projection=half-element", 5.2},
                                     {"holistic construction=series", 0.040},
                                     {"holistic", 0.0021}})
    BOOST_TEST(errors['"' + scheme + "\"16"] == expected, boost::test_tools::tolerance(0.1));
}

BOOST_AUTO_TEST_CASE(a_stored_comparison_becomes_curves) {
  const Figures figures = study_figures(source_path("tests/data/comparison"));
  const Chart &chart = figures.at("error_against_points").at(0);
  BOOST_TEST_REQUIRE(chart.curves.size() == 2U);
  BOOST_TEST(chart.curves[1].label == "weno5");
  BOOST_TEST(chart.curves[1].x == std::vector<double>({16, 32}));
}

BOOST_AUTO_TEST_CASE(a_run_is_drawn_with_the_subgrid_field_that_it_did_not_write) {
  const auto plain = scratch_directory("plain"), sampled = scratch_directory("sampled");
  const std::string file = source_path("parameters/benchmarks/subgrid.yaml").string();
  holistic_status({"run", file, "--set", "output.directory=" + plain.string()});
  holistic_status(
      {"run", file, "--set", "output.directory=" + sampled.string(), "--set", "output.subgrid_points=32"});
  const History rebuilt =
      subgrid_history(plain, "u", read_history(plain / "solution.csv", "amplitude")).value_or(History{});
  BOOST_TEST_REQUIRE(rebuilt.rows.size() == 11U);
  const History written = read_history(sampled / "subgrid.csv", "u");
  for (const std::size_t frame : {0, 1, 10})
    BOOST_TEST(rebuilt.rows[frame][77] == written.rows[frame][77], boost::test_tools::tolerance(1e-12));

  Process without(
      {"/usr/bin/env", "PATH=" + plain.string(), build_path("holistic").string(), "plot", plain.string()});
  BOOST_TEST(without.wait() != 0);
  BOOST_TEST(without.errors().find("install gnuplot") != std::string::npos, without.errors());
  BOOST_TEST(holistic_status({"plot", plain.string(), "--probes", "9"}) == 2);
  BOOST_TEST(holistic_status({"plot", scratch_directory("empty").string()}) == 2);
  if (!has_gnuplot())
    return;
  BOOST_TEST(holistic_status({"plot", plain.string(), "--probes", "pi", "--beside", sampled.string()}) == 0);
  for (const char *picture : {"space_time.png", "profiles.png", "probes.png"})
    BOOST_TEST(contents_of(plain / picture).starts_with("\x89PNG"));
}

BOOST_AUTO_TEST_CASE(a_long_history_is_thinned_evenly_and_keeps_its_end) {
  const auto file = scratch_directory("long") / "solution.csv";
  std::string text = "t,x,u\n";
  for (int n = 0; n <= 5001; ++n)
    text += fmt::format("{0},0,{0}\n{0},1,0\n", n);
  write_file(file, text + "5002,0,5002\n5002,1,");
  const History history = read_history(file, "u");
  BOOST_TEST(history.t.size() == 1252U);
  BOOST_TEST(history.t[1000] == 4000);
  BOOST_TEST(history.t.back() == 5001);
  BOOST_TEST(history.at_place(0) == history.t);
}

BOOST_AUTO_TEST_CASE(labels_stay_text_and_degenerate_data_still_draws) {
  const std::string label = "it's `one`\n\"two\"\\";
  const std::vector<Chart> charts{
      {label, "x", "y", true, true, {{label, {1}, {0}}, {"", {2}, {NAN}}}},
      {.title = "", .x_label = "", .y_label = "", .map = ColourMap{label, {0}, {0}, {1}}}};
  BOOST_TEST(gnuplot_script(charts).find("set title 'it’s ’one’ ’two’/'\n") != std::string::npos);
  if (has_gnuplot())
    BOOST_CHECK_NO_THROW(draw(charts, scratch_directory("chart") / "chart.png"));
}
