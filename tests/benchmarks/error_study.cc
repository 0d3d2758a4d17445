#include "peers/random_problems.h"

#include <boost/test/unit_test.hpp>

#include <cmath>

using namespace holistic::peers;

BOOST_AUTO_TEST_CASE(the_resolved_solver_follows_a_decaying_wave) {
  constexpr double k = 2 * std::numbers::pi;
  const UnitProblem wave{.diffusivity = 0.02,
                         .speed = 0.3,
                         .reaction = {-1, 0, 0},
                         .integral_of_initial = [](double x) { return std::sin(k * x) / k; }};
  BOOST_TEST(solve_resolved(wave, 1000, {1})[0][100] ==
                 std::exp(-1 - 0.02 * k * k) * std::cos(k * (0.1 - 0.3)),
             boost::test_tools::tolerance(1e-4));
}

BOOST_AUTO_TEST_CASE(large_errors_warn_and_small_ones_do_not) {
  int n_large = 0;
  int n_small = 0, n_between = 0, n_close = 0;
  for (unsigned seed = 1; seed <= 48; ++seed) {
    const Outcome verdict = judge(random_problem(seed));
    BOOST_TEST_INFO_SCOPE("seed " << seed << ": " << verdict.note);
    BOOST_TEST(!verdict.has_stopped);
    if (verdict.error > 0.05 && ++n_large > 0)
      BOOST_TEST((verdict.warns && verdict.estimate >= verdict.error / 4));
    if (verdict.error < 0.002 && ++n_small > 0)
      BOOST_TEST(!verdict.warns);
    if (0.002 <= verdict.error && verdict.error <= 0.05 && ++n_between > 0) {
      const double ratio = verdict.estimate.value_or(0) / verdict.error;
      BOOST_TEST((verdict.warns || verdict.error < 0.036));
      BOOST_TEST((0.3 < ratio && ratio < 5), ratio);
      n_close += 0.5 < ratio && ratio < 2 ? 1 : 0;
    }
  }
  BOOST_TEST(n_large >= 3);
  BOOST_TEST(n_small >= 20);
  BOOST_TEST((n_between >= 8 && n_close >= 0.85 * n_between));
}
