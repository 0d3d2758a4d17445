#include "simulation/simulation.h"

#include <holistic/errors.h>

#include <boost/test/unit_test.hpp>

#include <cmath>

using namespace holistic;

BOOST_AUTO_TEST_CASE(the_direct_lattice_is_its_defining_equation) {
  const std::string text = "equation: {type: lattice-burgers, viscosity: 0.7, alpha: 1.3}\n"
                           "domain: {elements: 5}\nscheme: {type: lattice, refinement: 3}\n"
                           "initial: {expression: exp(sin(3*x))}\ntime: {end: 1}\n"
                           "forcing: {type: expression, expression: cos(7*x + t)}";
  const Simulation run(parse_setup(text), MPI_COMM_WORLD);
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
  BOOST_CHECK_THROW(Simulation(parse_setup(text, "test.yaml", {"equation.type=burgers"}), MPI_COMM_WORLD),
                    InputError);
}
