// Each file in parameters/examples/ against an independent answer, at about the error that it has.

#include "support/data.h"
#include "support/program.h"
#include "support/solutions.h"

#include <boost/test/unit_test.hpp>

#include <cmath>
#include <numbers>
#include <set>

using namespace holistic::testing;

namespace {

constexpr double pi = std::numbers::pi;

std::string example(const std::string &name) {
  std::string text = contents_of(source_path("parameters/examples/" + name + ".yaml"));
  if (const std::size_t file = text.find("file: "); file != std::string::npos)
    text.insert(file + 6, source_path("parameters/examples/").string());
  return text;
}

/// Gives the truth at the times and places of an example's solution.
using Truth = std::function<Solution(const std::string &text, const Solution &solution)>;

Truth exact(const ExactSolution &formula) {
  return [=](const std::string &, const Solution &solution) { return sampled_like(solution, formula); };
}

Truth grid_values_of(const Overrides &other) {
  return [=](const std::string &text, const Solution &solution) {
    // Every example has an even number of elements, and a bounded one a point more.
    return thinned(solve(text, other), solution.x.size() / 2 * 2);
  };
}

Truth by_differences(int n_elements, Overrides more = {}) {
  more.insert(more.end(), {"scheme={type: finite-difference, order: 6}", "time.step=auto",
                           "domain.elements=" + std::to_string(n_elements)});
  return grid_values_of(more);
}

Truth by_weno(int n_elements) {
  return [=](const std::string &text, const Solution &solution) {
    return coarsened(solve(text, {"scheme=weno5", "domain.elements=" + std::to_string(n_elements)}),
                     solution.x.size());
  };
}

struct Answer {
  std::string name;
  Truth truth;
  double largest_error;
};

const std::vector<Answer> answers{
    {"advection_diffusion", by_differences(384), 8e-3},
    {"allen_cahn", by_differences(4096), 1.4e-4},
    {"burgers_front", by_differences(192), 5e-4},
    {"emergence", grid_values_of({"scheme={type: holistic, coupling: 0.5, width: 6, highest_mode: 4}"}),
     1e-7},
    {"fisher", exact([](double x, double t) { return std::pow(1 + std::exp(x - 5 * t), -2); }), 1e-4},
    {"forced_burgers", by_differences(256), 8e-3},
    {"lattice", grid_values_of({"scheme={type: lattice}"}), 4.5e-3},
    {"modified_burgers", by_weno(1280), 0.022},
    {"nonlinear_diffusion", by_weno(128), 6e-5},
    {"shock", exact(cole_hopf(0.01 / pi, 1, -1, pi, 2. / 256)), 1e-3},
    {"steepening", exact(cole_hopf(1, 1, 4)), 5e-3},
    {"strong_model", by_differences(256), 1.2e-3},
    // The truth has no noise, which is most of the difference.
    {"table_forcing",
     by_differences(200, {"forcing={type: table, file: " +
                          source_path("parameters/examples/table_forcing.csv").string() + "}"}),
     0.04}};

} // namespace

BOOST_AUTO_TEST_CASE(every_example_has_an_answer) {
  std::set<std::string> checked{"multiplicative_noise"};
  for (const Answer &answer : answers)
    checked.insert(answer.name);
  for (const auto &entry : std::filesystem::directory_iterator(source_path("parameters/examples")))
    if (entry.path().extension() == ".yaml")
      BOOST_TEST(checked.contains(entry.path().stem().string()), entry.path() << " has no answer");
}

BOOST_AUTO_TEST_CASE(each_example_is_near_its_answer) {
  for (const auto &[name, truth, largest_error] : answers) {
    const std::string text = example(name);
    const Solution solution = solve(text);
    const double error = max_error(solution, truth(text, solution));
    BOOST_TEST_MESSAGE(name << ": " << error);
    BOOST_TEST(error < largest_error, name << " has the error " << error);
  }
}

// On the line, E u² = exp(ε⁴t/8) (1 + erf(ε² √(t/8))). At t = 2 the ring adds a few percent to the variance.
BOOST_AUTO_TEST_CASE(multiplicative_noise_has_the_exact_mean_and_variance) {
  constexpr int n_seeds = 200;
  double mean = 0, variance = 0;
  for (int seed = 0; seed < n_seeds; ++seed) {
    const Solution solution =
        solve(example("multiplicative_noise"), {"forcing.seed=" + std::to_string(seed), "output.interval=2"});
    for (const double u : solution.u.back()) {
      mean += u / (32 * n_seeds);
      variance += (u - 1) * (u - 1) / (32 * n_seeds);
    }
  }
  BOOST_TEST_MESSAGE("mean " << mean << ", variance " << variance);
  // Both bounds are about three standard errors.
  BOOST_TEST(std::abs(mean - 1) < 0.06);
  BOOST_TEST(variance == std::exp(1. / 64) * (1 + std::erf(1. / 8)) - 1, boost::test_tools::tolerance(0.3));
}
