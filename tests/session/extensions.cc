// This one file adds a forcing, a construction and a measure of the solution. Each must work on lines, boxes
// and media.

#include "compatibility/format.h"
#include "frontends/parameters/recipes.h"
#include "media/construction.h"
#include "simulation/runs.h"

#include <boost/test/unit_test.hpp>

#include <numbers>

using namespace holistic;
using namespace holistic::testing;

namespace {

/// 2t sin² πx, whose mean over a period is t.
const Registration<ForcingRecipe> ramp("ramp", "A test's forcing.", [](Parameters &) -> ForcingRecipe {
  return {[](const DataContext &) {
    const auto bump = [](const Position &at, double) {
      return std::pow(std::sin(std::numbers::pi * at[0]), 2);
    };
    return Data{.products = {modulated(function_profile(bump, true), Expression("2*t"))}};
  }};
});

const Registration<SchemeRecipe> cells("cells", "A test's construction.", [](Parameters &) -> SchemeRecipe {
  return {{std::make_shared<MediumConstruction>(
      MediumOptions{.is_lattice = true, .refinement = Phases{2, 1, 1}})}};
});

double latest_mean = 0;

const Registration<ObserverRecipe> mean("mean", "A test's measure.", [](Parameters &) -> ObserverRecipe {
  return [](const ObserverContext &) {
    return [](const Frame &frame) {
      latest_mean = std::reduce(frame.u.begin(), frame.u.end()) / double(frame.u.size());
    };
  };
});

} // namespace

BOOST_AUTO_TEST_CASE(a_forcing_a_construction_and_a_measure_serve_every_kind_of_problem) {
  const std::string square = "domain: {x: [0, 1], y: [0, 1], elements: 8}\n";
  for (const auto &[construction, text] : std::vector<std::pair<std::string, std::string>>{
           {"series", "equation: {type: general, rhs: u_xx}\ndomain: {x: [0, 1], elements: 8}\n"},
           {"tensor", "equation: {type: general, rhs: laplace(u)}\n" + square},
           {"computed", "equation: {type: general, rhs: 'div((y < 0.3 ? 9 : 1)*grad(u))'}\n" + square}})
    for (const std::string scheme : {"{store: none}", "cells"}) {
      latest_mean = 0;
      const std::string log = run_on(
          1, fmt::format("{}forcing: ramp\nobservers: mean\ntime: {{end: 0.2}}\nscheme: {}", text, scheme),
          scratch_directory("run"));
      expect_part(log, scheme == "cells" ? "(lattice)" : "(" + construction + ")");
      BOOST_TEST(latest_mean == 0.02, boost::test_tools::tolerance(1e-3));
    }
}
