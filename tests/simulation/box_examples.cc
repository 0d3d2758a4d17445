// Each file in parameters/boxes/ against an independent answer, at about the error that it has.

#include "baselines/factory.h"
#include "support/boxes.h"
#include "support/data.h"
#include "support/program.h"

#include <boost/math/tools/roots.hpp>
#include <boost/test/unit_test.hpp>

#include <cmath>
#include <numbers>

using namespace holistic;
using namespace holistic::testing;

namespace {

std::string example(const std::string &name) {
  return contents_of(source_path("parameters/boxes/" + name + ".yaml"));
}

Truth resolved(const std::string &text, int n_modes, const std::string &step) {
  if (has_spectral_scheme())
    return solve_box(text,
                     {"scheme=spectral", "domain.elements=" + std::to_string(n_modes), "time.step=" + step})
        .truth();
  return solve_box(text, {"scheme={type: finite-difference, order: 6}",
                          "domain.elements=" + std::to_string(2 * n_modes)})
      .truth();
}

void expect_below(double error, double bound) {
  BOOST_TEST_MESSAGE("error " << error);
  BOOST_TEST(error < bound);
}

/// A slab from −1 to 1 with this Biot number, which starts at 1 in a fluid at 0.
double cooled(double x, double t, double biot) {
  double sum = 0;
  for (int n = 0; n < 12; ++n) {
    const double mu =
        boost::math::tools::bisect([&](double m) { return m * std::sin(m) - biot * std::cos(m); },
                                   n * std::numbers::pi, (n + 0.5) * std::numbers::pi,
                                   boost::math::tools::eps_tolerance<double>(30))
            .first;
    sum += 2 * std::sin(mu) / (mu + std::sin(mu) * std::cos(mu)) * std::cos(mu * x) * std::exp(-mu * mu * t);
  }
  return sum;
}

} // namespace

BOOST_AUTO_TEST_CASE(stirred_burgers_matches_an_independent_solver) {
  expect_below(solve_box(example("stirred_burgers")).errors(read_square("stirred_burgers.csv")).relative_rms,
               0.009);
}

BOOST_AUTO_TEST_CASE(stirred_reaction_matches_an_independent_solver) {
  expect_below(
      solve_box(example("stirred_reaction")).errors(read_square("stirred_reaction.csv")).relative_rms, 0.032);
}

BOOST_AUTO_TEST_CASE(pfhub_7a_has_its_manufactured_solution) {
  const BoxRun run = solve_box(example("pfhub_7a"));
  const std::vector<double> exact =
      exact_truth({Expression("front", {}, parse_setup(example("pfhub_7a")).definitions, 2)})(run.grid, 8);
  double squares = 0;
  for (std::size_t i = 0; i < exact.size(); ++i)
    squares += std::pow(run.frames.values.back()[i] - exact[i], 2);
  expect_below(std::sqrt(squares) / 96, 4e-4);
}

BOOST_AUTO_TEST_CASE(the_brusselator_matches_a_resolved_run) {
  const std::string text = example("brusselator");
  expect_below(solve_box(text).errors(resolved(text, 128, "0.005")).relative_rms, 1e-4);
}

BOOST_AUTO_TEST_CASE(kuramoto_sivashinsky_matches_a_resolved_run_in_few_steps) {
  const std::string text = example("kuramoto_sivashinsky");
  BoxRun run = solve_box(text);
  BOOST_TEST(run.n_steps < 1000);
  run.frames = {{run.frames.times.back()}, {run.frames.values.back()}};
  expect_below(run.errors(resolved(text, 128, "0.002")).relative_rms, 3e-4);
}

BOOST_AUTO_TEST_CASE(the_cooled_block_is_a_product_of_slabs) {
  const Truth exact = truth_from([](const Position &at, double t) {
    double share = 1;
    for (std::size_t axis = 0; const double half : {0.05, 0.05, 0.1})
      share *= cooled(at[axis++] / half, 40. / (7800 * 430) * t / (half * half), 800 * half / 40);
    return 300 + 800 * share;
  });
  expect_below(solve_box(example("cooled_block")).error(exact), 1e-4);
}
