#include "baselines/factory.h"
#include "compatibility/format.h"
#include "frontends/parameters/task.h"
#include "schemes/line/line_scheme.h"
#include "support/data.h"

#include <holistic/errors.h>

#include <boost/test/unit_test.hpp>

#include <cmath>
#include <numeric>

using namespace holistic;

namespace {

const std::vector<std::pair<std::string, int>> differences{{"{type: finite-difference, order: 2}", 2},
                                                           {"{type: finite-difference, order: 4}", 4},
                                                           {"{type: finite-difference, order: 6}", 6}};

/// u = 1 − tanh((x − t)/0.4) solves Burgers' equation. Its integral in x gives the cell averages.
const std::string front = R"(
equation: {type: burgers, viscosity: 0.2}
domain: {left: -1, right: 1, boundary: {left: {value: 1 - tanh((-1 - t)/0.4)}, right: {value: 1 - tanh((1 - t)/0.4)}}}
initial: {expression: 1 - tanh(x/0.4)}
time: {end: 1, method: rk4})";

/// u = 2 + sin(x + t), by a forcing that is made to fit.
const std::string manufactured = R"(
equation: {type: general, rhs: (1 + u^2/9)*u_xx - u*u_x - u^3, forcing_factor: u}
initial: {expression: 2 + sin(x)}
forcing:
  expression: (cos(x+t)*(3 + sin(x+t)) + (1 + (2 + sin(x+t))^2/9)*sin(x+t))/(2 + sin(x+t)) + (2 + sin(x+t))^2
time: {end: 0.5, step: 0.001})";

Setup setup_for(const std::string &text, const std::string &scheme, int n_elements,
                std::vector<std::string> overrides = {}) {
  overrides.insert(overrides.end(), {"scheme=" + scheme, fmt::format("domain.elements={}", n_elements)});
  return parse_setup(text, "test.yaml", overrides);
}

double final_error(const Setup &setup, const std::function<double(double x, double t)> &exact) {
  double error = 0;
  Simulation(task_of(setup, MPI_COMM_SELF)).run([&](const Frame &frame) {
    error = 0;
    for (std::size_t i = 0; i < frame.x.size(); ++i)
      error = std::max(error, std::abs(frame.u[i] - exact(frame.x[i], frame.time)));
  });
  return error;
}

/// The values of every frame but the first, and those of the reference data on the same grid.
std::array<std::vector<double>, 2> beside_reference(const std::string &name, const std::string &scheme,
                                                    int n_elements, int n_reference) {
  const Setup setup =
      read_setup(testing::source_path("parameters/benchmarks/" + name + ".yaml"),
                 {"scheme=" + scheme, fmt::format("domain.elements={}", n_elements)}, MPI_COMM_SELF);
  std::array<std::vector<double>, 2> values;
  Simulation(task_of(setup, MPI_COMM_SELF)).run([&](const Frame &frame) {
    if (frame.index > 0)
      values[0].insert(values[0].end(), frame.u.begin(), frame.u.end());
  });
  values[1].resize(values[0].size());
  const std::size_t ratio = n_reference / n_elements;
  for (std::size_t row = 0;
       const auto &cells : testing::read_csv(testing::source_path("tests/data/" + name + ".csv")))
    values[1].at(row++ / ratio) += std::stod(cells[2]) / static_cast<double>(ratio);
  return values;
}

bool is_alone() {
  int n_ranks = 0;
  MPI_Comm_size(MPI_COMM_WORLD, &n_ranks);
  return n_ranks == 1;
}

const auto serial = boost::unit_test::precondition([](auto) { return is_alone(); });

} // namespace

BOOST_AUTO_TEST_CASE(any_equation_converges_at_the_order_of_its_scheme, *serial) {
  const auto exact = [](double x, double t) { return 2 + std::sin(x + t); };
  for (const auto &[scheme, order] : differences)
    for (const char *forcing : {"sampled", "hat-weighted"}) {
      const std::string weighted = scheme.substr(0, scheme.size() - 1) + ", forcing: " + forcing + "}";
      const double ratio = final_error(setup_for(manufactured, weighted, 24), exact) /
                           final_error(setup_for(manufactured, weighted, 48), exact);
      BOOST_TEST(std::log2(ratio) > order - 0.3, weighted << ' ' << std::log2(ratio));
    }
  if (has_spectral_scheme())
    BOOST_TEST(final_error(setup_for(manufactured, "{type: spectral}", 48), exact) < 1e-8);
}

BOOST_AUTO_TEST_CASE(boundaries_keep_the_order, *serial) {
  auto schemes = differences;
  schemes.emplace_back("{type: weno5}", 4);
  for (const auto &entry : schemes)
    for (const char *ends : {"domain.left=-1", "domain.boundary.left={gradient: -2.5*sech((-1 - t)/0.4)^2}",
                             "domain.boundary.right={gradient: -2.5*sech((1 - t)/0.4)^2}"}) {
      const auto error = [&](int n) {
        return final_error(setup_for(front, entry.first, n, {ends}), [&](double x, double t) {
          const auto integral = [t](double y) { return y - 0.4 * std::log(std::cosh((y - t) / 0.4)); };
          return entry.first == "{type: weno5}" ? (integral(x + 1. / n) - integral(x - 1. / n)) * n / 2
                                                : 1 - std::tanh((x - t) / 0.4);
        });
      };
      BOOST_TEST(std::log2(error(48) / error(96)) > entry.second - 1,
                 entry.first << ends << ' ' << error(48) << ' ' << error(96));
    }
}

BOOST_AUTO_TEST_CASE(errors_match_the_prototypes, *serial) {
  for (const auto &[n, expected] : {std::pair(32, 8.4e-3), {64, 4.3e-3}, {128, 1.8e-3}}) {
    const auto [u, truth] = beside_reference("turbulence", "{type: weno5}", n, 128);
    const double sum = std::transform_reduce(u.begin(), u.end(), truth.begin(), 0., std::plus{},
                                             [](double a, double b) { return std::abs(a - b); });
    BOOST_TEST(sum / static_cast<double>(u.size()) == expected, boost::test_tools::tolerance(0.1));
  }
  std::map<std::string, double> subgrid_errors{{"{type: finite-difference}", 22},
                                               {"{type: finite-difference, forcing: hat-weighted}", 0.17}};
  if (has_spectral_scheme())
    subgrid_errors["{type: spectral}"] = 0.40;
  for (const auto &[scheme, expected] : subgrid_errors) {
    const auto [u, truth] = beside_reference("subgrid", scheme, 16, 16);
    double error = 0, variation = 0;
    for (std::size_t i = 0; i < u.size(); ++i) {
      error += std::pow(u[i] - truth[i], 2);
      variation += std::pow(truth[i] - std::reduce(&truth[i / 16 * 16], &truth[i / 16 * 16] + 16) / 16, 2);
    }
    BOOST_TEST(std::sqrt(error / variation) == expected, boost::test_tools::tolerance(0.1));
  }
}

BOOST_AUTO_TEST_CASE(weno5_carries_a_shock_through_an_end, *serial) {
  for (const char *flux : {"u^2/2", "u^3/2", "u/2"}) {
    const std::vector<std::string> step{
        fmt::format("equation={{type: conservation-law, flux: {} - 1e-5*u_x}}", flux),
        "initial.expression=x < 0", "domain.boundary={left: {value: 1}, right: {value: 0}}", "time.end=3",
        "output.interval=1"};
    Simulation(task_of(setup_for(front, "{type: weno5}", 100, step), MPI_COMM_SELF))
        .run([](const Frame &frame) {
          BOOST_TEST(std::abs(std::reduce(frame.u.begin(), frame.u.end()) / 50 -
                              std::min(1 + frame.time / 2, 2.)) < (frame.time == 2 ? 0.03 : 2e-3));
          BOOST_TEST(*std::max_element(frame.u.begin(), frame.u.end()) < 1.02);
        });
  }
}

BOOST_AUTO_TEST_CASE(the_linear_part_is_the_jacobian_of_pure_diffusion) {
  for (const char *scheme : {"{type: finite-difference, order: 4}", "{type: weno5}"}) {
    const Simulation run(
        task_of(setup_for(front, scheme, 9, {"equation.alpha=0", "domain.boundary.right={gradient: 1}"}),
                MPI_COMM_WORLD));
    std::vector<double> linear(run.state().size() * (2 * run.scheme().offers().derivatives->bandwidth() + 1)),
        jacobian(linear.size());
    run.scheme().offers().derivatives->linear_part(run.state(), linear);
    run.scheme().offers().derivatives->jacobian(0, run.state(), jacobian);
    for (std::size_t i = 0; i < linear.size(); ++i)
      BOOST_TEST(std::abs(linear[i] - jacobian[i]) < 1e-6);
  }
}

BOOST_AUTO_TEST_CASE(baselines_do_not_depend_on_the_ranks) {
  for (const char *scheme : {"{type: finite-difference, order: 6, forcing: hat-weighted}", "{type: weno5}"})
    for (const char *boundary : {"periodic", "{left: {gradient: t}, right: {value: 0}}"})
      for (const char *forcing : {"{expression: sin(40*x*t)}", "[{type: lorenz}, {type: white-noise}]"})
        for (const int n : {2, 7, 1000}) {
          const Setup setup = setup_for(front, scheme, n,
                                        {std::string("domain.boundary=") + boundary,
                                         std::string("forcing=") + forcing, "time={end: 2e-5, step: 2e-6}"});
          Simulation alone(task_of(setup, MPI_COMM_SELF)), shared(task_of(setup, MPI_COMM_WORLD));
          alone.run();
          shared.run();
          BOOST_TEST(std::equal(shared.state().begin(), shared.state().end(),
                                alone.state().begin() +
                                    dynamic_cast<LineScheme &>(shared.scheme()).layout().owned.first));
        }
}
