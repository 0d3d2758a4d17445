#include "frontends/parameters/task.h"
#include "parallel/ranks.h"
#include "schemes/line/line_scheme.h"
#include "series/overlapping/spectrum.h"
#include "support/data.h"

#include <holistic/errors.h>

#include <boost/test/unit_test.hpp>

#include <cmath>

using namespace holistic;
using namespace holistic::overlapping;
using std::numbers::pi;

namespace {

using Overrides = std::vector<std::string>;

/// The largest error at the end, at and between the grid points.
double final_error(const std::string &text, const std::string &exact, const Overrides &overrides = {}) {
  const Setup setup = parse_setup(text + "\nscheme: {type: overlapping-elements, points: 17}" +
                                      "\ninitial: {expression: '" + exact + "'}",
                                  "test.yaml", overrides);
  Simulation run(task_of(setup, MPI_COMM_WORLD));
  run.run();
  const Layout &layout = dynamic_cast<LineScheme &>(run.scheme()).layout();
  const std::array fractions{0., 0.3, 0.8};
  std::vector<double> values(3 * layout.owned.size);
  dynamic_cast<LineScheme &>(run.scheme()).reconstruct(setup.time.end, run.state(), fractions, values);
  const Expression solution(exact);
  double error = 0;
  for (std::size_t i = 0; i < values.size(); ++i) {
    const double x =
        layout.position(layout.owned.first + i / 3) + fractions[i % 3] * domain_of(setup.outline).spacing();
    if (x < domain_of(setup.outline).right + 1e-9)
      error = std::max(error, std::abs(values[i] - solution(x, setup.time.end)));
  }
  BOOST_TEST_MESSAGE(run.method().name << ", " << run.n_steps() << " steps, error " << error);
  return max_over_ranks(error, MPI_COMM_WORLD);
}

const std::string cole_hopf = "2*exp(-t)*sin(x)/(2 + exp(-t)*cos(x))";

} // namespace

BOOST_AUTO_TEST_CASE(full_coupling_solves_the_subgrid_benchmark) {
  Setup setup =
      read_setup(testing::source_path("parameters/benchmarks/subgrid.yaml"),
                 {"scheme={type: overlapping-elements, points: 49}", "time.step=0.002"}, MPI_COMM_WORLD);
  const auto truth = testing::read_csv(testing::source_path("tests/data/subgrid.csv"));
  Simulation run(task_of(setup, MPI_COMM_WORLD));
  std::array<double, 2> sums{};
  run.run([&](const Frame &frame) {
    for (const auto &row : truth)
      for (std::size_t i = 0; i < frame.x.size(); ++i)
        if (std::hypot(std::stod(row[0]) - frame.time, std::stod(row[1]) - frame.x[i]) < 1e-6) {
          sums[0] += std::pow(frame.u[i] - std::stod(row[2]), 2);
          sums[1] += std::pow(std::stod(row[2]) - 1, 2);
        }
  });
  MPI_Allreduce(MPI_IN_PLACE, sums.data(), 2, MPI_DOUBLE, MPI_SUM, MPI_COMM_WORLD);
  BOOST_TEST(run.method().name == std::string("exponential"));
  BOOST_TEST(std::sqrt(sums[0] / sums[1]) < 1e-6);
}

BOOST_AUTO_TEST_CASE(every_method_reaches_the_exact_solution) {
  const std::string text = "equation: {type: burgers, alpha: 1}\ndomain: {elements: 8}\ntime: {end: 0.5}";
  BOOST_TEST(final_error(text, cole_hopf) < 1e-5);
  BOOST_TEST(final_error(text, cole_hopf, {"time.method=rk4"}) < 1e-7);
  BOOST_TEST(final_error(text, cole_hopf, {"time.method=imex"}) < 1e-5);
  // Far beyond what explicit coupling can bear.
  BOOST_TEST(final_error(text, cole_hopf, {"domain.elements=200", "time.step=0.025"}) < 1e-5);
  BOOST_CHECK_THROW(final_error(text, cole_hopf, {"time.method=implicit"}), InputError);
  BOOST_CHECK_THROW(final_error(text, cole_hopf, {"scheme.points=16"}), InputError);
}

BOOST_AUTO_TEST_CASE(a_front_passes_every_kind_of_boundary) {
  const auto condition = [](bool gradient, const std::string &x) {
    return gradient ? "{gradient: '-2.5/cosh((" + x + " - t)/0.4)^2'}"
                    : "{value: '1 - tanh((" + x + " - t)/0.4)'}";
  };
  for (const bool left : {false, true})
    for (const bool right : {false, true})
      for (const std::string method : {"exponential", "imex"})
        BOOST_TEST(final_error("equation: {type: burgers, viscosity: 0.2, alpha: 1}\n"
                               "time: {end: 1, step: 0.005, method: " +
                                   method + "}\ndomain: {left: -1, right: 1, elements: 8, boundary: {left: " +
                                   condition(left, "-1") + ", right: " + condition(right, "1") + "}}",
                               "1 - tanh((x - t)/0.4)") < 3e-5);
}

BOOST_AUTO_TEST_CASE(quasi_linear_diffusion_and_a_forcing_factor_match_a_manufactured_solution) {
  // With u = 2 + sin(x − t), the forcing is (u_t − u u_xx)/u.
  const std::string text =
      "equation: {type: general, rhs: u*u_xx, forcing_factor: u}\n"
      "forcing: {type: expression, expression: sin(x - t) - cos(x - t)/(2 + sin(x - t))}\n"
      "domain: {elements: 8}\ntime: {end: 0.5, step: 0.002}";
  BOOST_TEST(final_error(text, "2 + sin(x - t)") < 1e-5);
}

BOOST_AUTO_TEST_CASE(every_forcing_gives_the_same_bytes_on_any_ranks) {
  for (const std::string forcing :
       {"{type: white-noise}", "{type: lorenz}", "{type: expression, expression: exp(sin(x*t))}"})
    for (const std::string boundary : {"periodic", "{left: {value: 1}, right: {gradient: t}}"}) {
      const Setup setup =
          parse_setup("equation: {type: burgers}\nscheme: {type: overlapping-elements, points: 9}\n"
                      "initial: {expression: cos(x)}\ntime: {end: 0.01, step: 0.001}\n"
                      "domain: {elements: 71}",
                      "test.yaml", {"domain.boundary=" + boundary, "forcing=" + forcing});
      Simulation shared(task_of(setup, MPI_COMM_WORLD)), alone(task_of(setup, MPI_COMM_SELF));
      shared.run();
      alone.run();
      BOOST_TEST(std::equal(shared.state().begin(), shared.state().end(),
                            alone.state().begin() +
                                7 * dynamic_cast<LineScheme &>(shared.scheme()).layout().owned.first));
    }
}

BOOST_AUTO_TEST_CASE(white_noise_gives_the_heat_equations_variance) {
  if (n_ranks_of(MPI_COMM_WORLD) > 1)
    return;
  const Setup setup =
      parse_setup("equation: {type: burgers, alpha: 0}\nforcing: {type: white-noise}\n"
                  "scheme: {type: overlapping-elements}\ndomain: {right: 512, elements: 512}\n"
                  "time: {end: 12, step: 0.02}\noutput: {interval: 0.5}");
  double sum = 0, expected = 0;
  Simulation(task_of(setup, MPI_COMM_SELF)).run([&](const Frame &frame) {
    for (std::size_t i = 1; i < frame.u.size() && frame.time > 2; ++i) {
      sum += std::pow(frame.u[i] - frame.u[i - 1], 2);
      // The stationary ½, less what the long waves have yet to gain.
      expected += 0.5 - 0.5 / std::sqrt(8 * pi * frame.time);
    }
  });
  BOOST_TEST(sum / expected > 0.85);
  BOOST_TEST(sum / expected < 1.05);
}

BOOST_AUTO_TEST_CASE(uncoupled_elements_have_the_spectrum_of_their_eigenmodes) {
  const Domain domain;
  const auto values = coupled_eigenvalues(Element(33, domain, Place::inside), 0, 1);
  // The constant; sin kπξ for every k; and for even k also cos kπξ and ξ sin kπξ.
  const std::array modes{0, 1, 2, 2, 2, 3, 4, 4, 4, 5};
  for (std::size_t i = 0; i < modes.size(); ++i)
    BOOST_TEST(std::abs(values[i] * std::pow(domain.spacing() / pi, 2) + modes[i] * modes[i]) < 1e-4);
}

BOOST_AUTO_TEST_CASE(slow_eigenvalues_obey_the_dispersion_relation) {
  const Domain domain;
  const Element element(33, domain, Place::inside);
  for (const double coupling : {0.1, 0.5, 0.9})
    for (const double phase : mode_phases(domain)) {
      const double wavenumber = std::acos(1 - coupling + coupling * std::cos(phase)) / domain.spacing();
      BOOST_TEST(std::abs(coupled_eigenvalues(element, coupling, phase)[0] + wavenumber * wavenumber) < 1e-7);
    }
}
