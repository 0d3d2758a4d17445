// The program that the build makes of the tutorial's code.

#include "support/data.h"
#include "support/program.h"

#include <boost/test/unit_test.hpp>

#include <map>
#include <sstream>

using namespace holistic::testing;

namespace {

/// The first number after the colon of each line.
std::map<std::string, double> figures_in(const std::string &text) {
  std::map<std::string, double> figures;
  std::istringstream lines(text);
  for (std::string line; std::getline(lines, line) && line != "```";)
    if (const std::size_t colon = line.find(": "); colon != std::string::npos)
      figures[line.substr(0, colon)] = std::stod(line.substr(colon + 2));
  return figures;
}

} // namespace

BOOST_AUTO_TEST_CASE(the_tutorial_prints_what_it_says_and_is_accurate) {
  std::filesystem::current_path(scratch_directory("tutorial"));
  Process program({build_path("tests/tutorial_program")});
  BOOST_TEST_REQUIRE(program.wait() == 0, program.errors());
  BOOST_TEST(program.errors() == "");
  const std::string page = contents_of(source_path("docs/deal_ii_tutorial.md"));
  const auto said = figures_in(page.substr(page.rfind("```text"))), printed = figures_in(program.output());
  BOOST_TEST_REQUIRE(said.size() == printed.size());
  for (const auto &[name, figure] : said)
    BOOST_TEST(std::abs(printed.at(name) / figure - 1) < 0.1, name << ": " << printed.at(name));
  BOOST_TEST(printed.at("largest difference") < 1e-3);
  BOOST_TEST(std::filesystem::file_size("box.vtu") > 10'000U);
}
