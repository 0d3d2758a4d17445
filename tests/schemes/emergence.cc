// The closures against the overlapping elements, which share no code with the derivation.

#include "series/factory.h"
#include "series/overlapping/scheme.h"
#include "series/overlapping/spectrum.h"
#include "support/data.h"
#include "support/program.h"

#include <boost/test/unit_test.hpp>

#include <cmath>

using namespace holistic;

namespace {

constexpr int n_nodes = 17;

/// The largest difference in dU/dt, once the elements have settled on their slow manifold.
double rate_difference(double alpha, const HolisticOptions &options) {
  const LineProblem problem{
      make_pde(system_of(Burgers{.alpha = alpha})), {.n_elements = 6}, nullptr, MPI_COMM_SELF};
  const auto elements = make_overlapping_scheme(problem, {options.coupling, n_nodes});
  std::vector<double> u(elements->n_local_unknowns()), rates(u.size());
  elements->start_from(
      [](std::span<const double> x, double, std::span<double> values) {
        std::ranges::transform(x, values.begin(),
                               [](double at) { return 1 + std::sin(at) + std::cos(2 * at); });
      },
      0, false, u);
  for (int step = 0; step < 3000; ++step)
    elements->offers().exponential_step->exponential_step({0, 0.0005, 0.001}, 0.001, u);
  elements->evaluate(0, u, rates);

  std::vector<double> centres(6), centre_rates(6), unused(6), model(6);
  elements->report(0, u, centres, unused);
  elements->report(0, rates, centre_rates, unused);
  make_holistic_scheme(problem, options)->evaluate(0, centres, model);
  double difference = 0, spread = 0;
  for (std::size_t j = 0; j < model.size(); ++j) {
    difference = std::max(difference, std::abs(model[j] - centre_rates[j]));
    spread = std::max(spread, std::abs(centres[j] - 1));
  }
  return difference / spread;
}

} // namespace

BOOST_AUTO_TEST_CASE(the_linear_difference_falls_as_the_next_power_of_the_coupling) {
  for (const int width : {1, 2, 3}) {
    const double order = std::log2(rate_difference(0, {.width = width, .coupling = 0.02}) /
                                   rate_difference(0, {.width = width, .coupling = 0.01}));
    BOOST_TEST(std::abs(order - (width + 1)) < 0.15, "width " << width << " has order " << order);
  }
}

BOOST_AUTO_TEST_CASE(the_nonlinear_difference_falls_at_the_total_order) {
  for (const int total : {1, 2, 3, 4}) {
    const auto difference = [&](double small) {
      return rate_difference(small, {.total_order = total, .coupling = small});
    };
    const double order = std::log2(difference(0.02) / difference(0.01));
    BOOST_TEST(std::abs(order - (total + 1)) < 0.25, "total order " << total << " has order " << order);
  }
}

BOOST_AUTO_TEST_CASE(the_example_approaches_the_manifold_at_the_rate_of_its_spectrum) {
  const std::filesystem::path directory = testing::scratch_directory("spectrum");
  testing::Process program({testing::build_path("holistic"), "spectrum",
                            testing::source_path("parameters/examples/emergence.yaml"), "--set",
                            "output.directory=" + directory.string()});
  BOOST_TEST_REQUIRE(program.wait() == 0, program.errors());

  double slowest_fast_mode = -1e300;
  for (const auto &row : testing::read_csv(directory / "spectrum.csv"))
    if (row[0] == "0.5" && row[2] != "0")
      slowest_fast_mode = std::max(slowest_fast_mode, std::stod(row[3]));
  const auto rows = testing::read_csv(directory / "emergence.csv");
  const double rate = std::log(std::stod(rows.at(4)[1]) / std::stod(rows.at(8)[1])) /
                      (std::stod(rows[8][0]) - std::stod(rows[4][0]));
  BOOST_TEST(std::abs(rate / slowest_fast_mode + 1) < 0.01);
}

BOOST_AUTO_TEST_CASE(a_bounded_grid_has_the_slow_eigenvalues_of_the_heat_equation) {
  using Kind = BoundaryCondition::Kind;
  for (const auto &[left, right, lowest] : {std::tuple(Kind::value, Kind::value, 1.),
                                            {Kind::value, Kind::gradient, 0.5},
                                            {Kind::gradient, Kind::gradient, 0.}}) {
    const Domain domain{0, std::numbers::pi, 24, Boundaries{{left}, {right}}};
    const overlapping::Element element(n_nodes, domain, overlapping::Place::inside);
    const auto closure =
        make_holistic_scheme({make_pde(system_of(Burgers{})), domain, nullptr, MPI_COMM_SELF}, {});
    const std::vector<double> phases = overlapping::mode_phases(domain);
    const std::vector<double> model = overlapping::linear_eigenvalues(*closure, 0);
    BOOST_TEST_REQUIRE(model.size() == phases.size());
    for (std::size_t k = 0; k < 3; ++k) {
      const double exact = -std::pow(lowest + k, 2);
      BOOST_TEST(std::abs(overlapping::coupled_eigenvalues(element, 1, phases[k])[0] - exact) < 1e-6);
      BOOST_TEST(std::abs(model[k] - exact) < 0.02);
    }
  }
}
