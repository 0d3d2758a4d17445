#include "compatibility/format.h"
#include "frontends/parameters/task.h"
#include "support/boxes.h"
#include "support/data.h"
#include "support/program.h"

#include <holistic/errors.h>

#include <boost/test/unit_test.hpp>

#include <cmath>

using namespace holistic;
using namespace holistic::testing;

BOOST_AUTO_TEST_CASE(the_direct_lattice_is_its_defining_equation) {
  const std::string text = "equation: {type: lattice-burgers, viscosity: 0.7, alpha: 1.3}\n"
                           "domain: {elements: 5}\nscheme: {type: lattice, refinement: 3}\n"
                           "initial: {expression: exp(sin(3*x))}\ntime: {end: 1}\n"
                           "forcing: {type: expression, expression: cos(7*x + t)}";
  const Simulation run(task_of(parse_setup(text), MPI_COMM_WORLD));
  const std::span<const double> u = run.state();
  BOOST_TEST_REQUIRE(u.size() == 15U);
  std::vector<double> rate(u.size());
  run.scheme().evaluate(0.4, u, rate);

  const double h = 2 * std::numbers::pi / 15;
  for (std::size_t i = 0; i < u.size(); ++i) {
    const double left = u[(i + 14) % 15], right = u[(i + 1) % 15];
    const double expected = 0.7 * (right - 2 * u[i] + left) / (h * h) -
                            1.3 * u[i] * (right - left) / (2 * h) + std::cos(7 * i * h + 0.4);
    BOOST_TEST(std::abs(u[i] - std::exp(std::sin(3 * i * h))) < 1e-13);
    BOOST_TEST(std::abs(rate[i] - expected) < 1e-12);
  }
  BOOST_CHECK_THROW(
      Simulation(task_of(parse_setup(text, "test.yaml", {"equation.type=burgers"}), MPI_COMM_WORLD)),
      InputError);
}

BOOST_AUTO_TEST_CASE(levels_and_one_derivation_have_the_errors_of_the_manual) {
  const std::string text = contents_of(source_path("parameters/benchmarks/subgrid.yaml"));
  const auto solve = [&](const std::string &scheme) {
    return solve_box(text, {"equation.type=lattice-burgers", "time.step=auto", "scheme={" + scheme + "}"});
  };
  for (const auto &[n_levels, by_levels, at_once] : {std::tuple(2, 0.091, 0.025), {3, 0.057, 0.020}}) {
    const std::string refinement = fmt::format("refinement: {}", 1 << n_levels);
    const Truth truth = solve("type: lattice, " + refinement).truth();
    BOOST_TEST(solve(fmt::format("refinement: 2, levels: {}", n_levels)).errors(truth).relative_rms ==
                   by_levels,
               boost::test_tools::tolerance(0.03));
    BOOST_TEST(solve(refinement).errors(truth).relative_rms == at_once, boost::test_tools::tolerance(0.03));
  }
}
