// `holistic effective`, and the pictures of steady states, holes and measures.

#include "frontends/plots/figures.h"
#include "jobs/measured.h"

#include <cmath>

using namespace holistic;
using namespace holistic::testing;

namespace {

nlohmann::json effective(const std::string &k, const std::string &rest = "", int n_ranks = 1) {
  const std::filesystem::path folder = scratch_directory("effective");
  write_file(folder / "case.yaml", job("'div((" + k + ")*grad(u))'", on_square + closed, "", rest));
  Process program({build_path("holistic"), "effective", folder / "case.yaml", "--set",
                   "output.directory=" + folder.string()},
                  n_ranks);
  BOOST_TEST_REQUIRE(program.wait() == 0, program.errors());
  return nlohmann::json::parse(contents_of(folder / "effective.json"));
}

} // namespace

BOOST_AUTO_TEST_CASE(layers_conduct_in_series_and_in_parallel) {
  const nlohmann::json found = effective("1 + 99*(x > 0.3)");
  BOOST_TEST(found["diagonal"][0].get<double>() == 1 / 0.307, boost::test_tools::tolerance(1e-4));
  BOOST_TEST(found["diagonal"][1].get<double>() == 70.3, boost::test_tools::tolerance(1e-4));

  const auto sample = nlohmann::json::parse(contents_of(source_path("tests/data/effective_version_1.json")));
  BOOST_TEST(found["format"] == sample["format"]);
  for (const auto &entry : sample.items())
    BOOST_TEST(found.contains(entry.key()), entry.key());
}

BOOST_AUTO_TEST_CASE(pores_that_do_not_connect_give_zero) {
  const nlohmann::json found = effective("3*(abs(x - 0.5) > 0.1)", "", 2);
  BOOST_TEST(found["diagonal"][0] == 0);
  BOOST_TEST(found["tortuosity"][0].is_null());
  BOOST_TEST(found["tortuosity"][1].get<double>() == 1, boost::test_tools::tolerance(1e-4));
  BOOST_TEST(found["fraction"].get<double>() == 0.8, boost::test_tools::tolerance(1e-4));
}

BOOST_AUTO_TEST_CASE(slanted_layers_have_the_tensor_of_their_two_means) {
  const double along = 2, across = std::sqrt(3);
  const nlohmann::json tensor =
      effective("2 + sin(2*pi*(x + y))", "effective: {conditions: periodic}", 2)["tensor"];
  for (const std::size_t row : {0U, 1U})
    for (const std::size_t column : {0U, 1U})
      BOOST_TEST(std::abs(tensor[row][column].get<double>() -
                          (row == column ? across + along : across - along) / 2) < 0.003);
}

BOOST_AUTO_TEST_CASE(the_reported_error_covers_that_of_an_array_of_discs) {
  // Rayleigh's series, for insulating discs that cover 0.3 of the plane.
  const double right = 1 - 0.6 / (1.3 - 0.305827 * std::pow(0.3, 4));
  const nlohmann::json found = effective("(x - 0.5)^2 + (y - 0.5)^2 > 0.3/pi");
  const double error = std::abs(found["diagonal"][0].get<double>() / right - 1);
  BOOST_TEST(error < 0.01);
  BOOST_TEST(error < 1.5 * found["estimated_error"][0].get<double>());
}

BOOST_AUTO_TEST_CASE(a_steady_medium_in_hdf5_has_one_panel_with_blank_holes) {
  const Results run(job("div((x > 0.25 || y > 0.5)*grad(u)) + 1", on_square + held, "",
                        "time: steady\noutput: {formats: [hdf5]}"));
  const std::vector<Chart> maps = run_figures(run.directory, RecordedMedium(run.directory), {}).at("maps_u");
  BOOST_TEST_REQUIRE(maps.size() == 1U);
  const std::vector<double> &values = maps.front().map.value().values;
  BOOST_TEST(8 * std::ranges::count_if(values, [](double value) { return std::isnan(value); }) ==
             std::ssize(values));
}
