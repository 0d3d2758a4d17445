// Users' equations and boundaries, against exact and manufactured solutions.

#include "compatibility/format.h"
#include "frontends/parameters/task.h"
#include "schemes/line/line_scheme.h"
#include "support/solutions.h"

#include <holistic/errors.h>

#include <Eigen/Eigenvalues>
#include <boost/test/unit_test.hpp>

#include <cmath>
#include <numeric>

using namespace holistic;
using namespace holistic::testing;

namespace {

struct Example {
  std::string parameters;
  std::string exact;

  double error(const std::string &scheme, int n_elements) const {
    const Solution solution =
        solve(parameters, {"scheme=" + scheme, fmt::format("domain.elements={}", n_elements)});
    const double h = scheme.find("finite-volume") == std::string::npos ? 0 : solution.x[1] - solution.x[0];
    return max_error(solution, sampled_like(solution, [formula = Expression(exact), h](double x, double t) {
                       const double node = h * std::sqrt(0.15);
                       return (5 * formula(x - node, t) + 8 * formula(x, t) + 5 * formula(x + node, t)) / 18;
                     }));
  }

  /// The error must also be `gain` times smaller than that of second-order differences.
  void check(const std::string &scheme, int n_elements, double order, double gain) const {
    const double coarse = error(scheme, n_elements);
    const double fine = error(scheme, 2 * n_elements);
    const double centred = error("{type: finite-difference, order: 2}", 2 * n_elements);

    BOOST_TEST_MESSAGE(exact << " " << scheme << ": order " << std::log2(coarse / fine) << ", error " << fine
                             << ", centred " << centred);
    BOOST_TEST(std::log2(coarse / fine) >= order,
               exact << " " << scheme << " has order " << std::log2(coarse / fine));
    BOOST_TEST(gain * fine < centred);
  }
};

/// `ends` are the keys of the boundary, or empty for a periodic domain.
Example make_case(const std::string &equation, const std::string &exact, const std::string &interval,
                  const std::string &ends, const std::string &forcing = "", double step = 5e-4) {
  std::string initial = exact;
  for (std::size_t at = 0; (at = initial.find('T', at)) != std::string::npos;)
    initial[at] = '0';
  std::string formula = exact;
  std::ranges::replace(formula, 'T', 't');
  return {fmt::format("equation: {}\ndomain: {{{}, boundary: {}}}\ninitial: {{expression: '{}'}}\n"
                      "time: {{end: 0.5, step: {}}}\noutput: {{interval: 0.25}}\n{}",
                      equation, interval, ends.empty() ? "periodic" : "{" + ends + "}", initial, step,
                      forcing.empty() ? "" : "forcing: {expression: '" + forcing + "'}"),
          formula};
}

const std::string circle = "left: 0, right: 2*pi";
const std::string front = "1 - tanh((x - T)/0.4)";
const std::string front_values =
    "left: {value: 1 - tanh((-1 - t)/0.4)}, right: {value: 1 - tanh((1 - t)/0.4)}";
const std::string front_gradients =
    "left: {gradient: -2.5/cosh((-1 - t)/0.4)^2}, right: {gradient: -2.5/cosh((1 - t)/0.4)^2}";

} // namespace

BOOST_AUTO_TEST_CASE(allen_cahn_beats_fourth_order_differences) {
  const std::string text = "{equation: {type: general, rhs: 0.0001*u_xx + 5*(u - u^3)}, domain: {left: -1, "
                           "right: 1, elements: 512},"
                           "initial: {expression: x^2*cos(pi*x)}, time: {end: 1, step: 0.002}}";
  const Solution truth = thinned(
      solve(text, {"scheme={type: finite-difference, order: 6}", "domain.elements=4096", "time.step=0.0005"}),
      512);
  const auto final_error = [&](const Overrides &overrides) {
    const Solution solution = solve(text, overrides);
    double square = 0;
    for (std::size_t i = 0; i < 512; ++i)
      square += std::pow(solution.u.back()[i] - truth.u.back()[i], 2) / 512;
    return std::sqrt(square);
  };
  const double holistic = final_error({});
  const double differences = final_error({"scheme={type: finite-difference, order: 4}"});
  BOOST_TEST_MESSAGE("Allen-Cahn " << holistic << ", fourth-order differences " << differences);
  BOOST_TEST(holistic < 1.4e-5);
  BOOST_TEST(holistic < 0.38 * differences);
}

BOOST_AUTO_TEST_CASE(the_fisher_wave_converges) {
  const Example fisher =
      make_case("{type: general, rhs: u_xx + 6*u*(1 - u)}", "1/(1 + exp(x - 5*T))^2", "left: -4, right: 4",
                "left: {value: 1/(1 + exp(-4 - 5*t))^2}, right: {value: 1/(1 + exp(4 - 5*t))^2}");
  fisher.check("{width: 2}", 32, 4, 36);
  fisher.check("{width: 3}", 32, 6.1, 1500);
}

BOOST_AUTO_TEST_CASE(quasi_linear_diffusion_converges) {
  // For u = sin(x − t)/2, with s and c its sine and cosine.
  const std::string s = "sin(x - t)";
  const std::string c = "cos(x - t)";
  const std::string plain = fmt::format("-{1}/2 + (1 + {0}^2/4)*{0}/2", s, c);
  make_case("{type: general, rhs: (1 + u^2)*u_xx}", "sin(x - T)/2", circle, "", plain)
      .check("{width: 3}", 32, 3.7, 450);
  const Example conservative = make_case("{type: general, rhs: ((1 + u^2)*u_x)_x}", "sin(x - T)/2", circle,
                                         "", fmt::format("{} - {}*{}^2/4", plain, s, c));
  conservative.check("{width: 3}", 24, 3.8, 110);
  conservative.check("{form: finite-volume, width: 2}", 24, 3.8, 85);
}

BOOST_AUTO_TEST_CASE(a_negative_diffusivity_stops_the_run) {
  const std::string text =
      "{equation: {type: general, rhs: u*u_xx - 1}, initial: {expression: 1 + sin(x)/10}, scheme: {width: 1},"
      "time: {end: 2, step: 0.01}}";
  BOOST_CHECK_EXCEPTION(solve(text), RunError, [](const RunError &error) {
    BOOST_TEST_MESSAGE(error.what());
    return std::string(error.what()).find("is negative at x = 4.") != std::string::npos;
  });
}

BOOST_AUTO_TEST_CASE(multiplicative_forcing_converges) {
  const Example multiplied =
      make_case("{type: general, rhs: u_xx, forcing_factor: u}", "exp(sin(x)*cos(T)/2)", circle, "",
                "sin(x)*(cos(t) - sin(t))/2 - (cos(x)*cos(t))^2/4");
  // The modes that are left out leave a second-order error, which more modes bring below the fourth-order
  // one.
  multiplied.check("{width: 3}", 24, 2.1, 170);
  multiplied.check("{width: 3, highest_mode: 6}", 24, 3.8, 2800);
}

BOOST_AUTO_TEST_CASE(a_front_converges_between_boundaries) {
  for (const std::string form : {"grid-value", "finite-volume"}) {
    const std::string scheme = "{width: 2, form: " + form + "}";
    make_case("{viscosity: 0.2}", front, "left: -1, right: 1", front_values).check(scheme, 32, 3.8, 160);
    make_case("{viscosity: 0.2}", front, "left: -1, right: 1", front_gradients).check(scheme, 32, 3.1, 110);
  }
}

BOOST_AUTO_TEST_CASE(forced_boundaries_converge) {
  const std::string forcing = "-cos(2*x - t) + 2*sin(2*x - t)*cos(2*x - t) + 2*sin(2*x - t)";
  for (const std::string form : {"grid-value", "finite-volume"})
    for (const std::string width : {"2", "3"}) {
      const std::string scheme = fmt::format("{{width: {}, form: {}}}", width, form);
      make_case("{viscosity: 0.5}", "sin(2*x - T)", "left: 0, right: 2",
                "left: {value: sin(-t)}, right: {value: sin(4 - t)}", forcing)
          .check(scheme, 16, 1.9, 42);
      make_case("{viscosity: 0.5}", "sin(2*x - T)", "left: 0, right: 2",
                "left: {gradient: 2*cos(t)}, right: {gradient: 2*cos(4 - t)}", forcing)
          .check(scheme, 16, 2.9, 52);
    }
}

BOOST_AUTO_TEST_CASE(a_closed_box_conserves_its_mean) {
  const Solution solution = solve(
      "{equation: {type: conservation-law, flux: -(1 + u^2)*u_x}, scheme: {form: finite-volume, width: 2},"
      "domain: {left: 0, right: 1, elements: 12, boundary: {left: {gradient: 0}, right: {gradient: 0}}},"
      "initial: {expression: x^2}, forcing: {expression: 9*cos(30*pi*x)*cos(t)}, time: {end: 0.2}, output: "
      "{interval: 0.05}}");
  for (const auto &frame : solution.u)
    BOOST_TEST(std::abs(std::accumulate(frame.begin(), frame.end(), 0.) / 12 - 1. / 3) < 1e-12);
}

BOOST_AUTO_TEST_CASE(boundary_closures_follow_the_overlapping_elements) {
  for (const std::string ends :
       {"left: {value: 1 + sin(3*t)}, right: {gradient: 0}", "left: {gradient: sin(t)}, right: {value: 1}"}) {
    const std::string text = "{domain: {left: 0, right: 2*pi, elements: 16, boundary: {" + ends +
                             "}}, initial: {expression: '1'},"
                             "forcing: {expression: 10*sin(13*x - t) + 10*cos(22*x + t) + sin(x)}, time: "
                             "{end: 2, step: 0.002}, output: {interval: 0.5}}";
    const double error = relative_error(solve(text, {"scheme.highest_mode=4"}),
                                        solve(text, {"scheme={type: overlapping-elements, points: 33}"}));
    BOOST_TEST_MESSAGE("against the overlapping elements " << error);
    BOOST_TEST(error < 0.01);
  }
}

BOOST_AUTO_TEST_CASE(boundary_closures_are_stable_within_the_automatic_step) {
  constexpr int n_elements = 12;
  for (const char *form : {"grid-value", "finite-volume"})
    for (const int width : {1, 2, 3})
      for (const char *kind : {"value: 1", "gradient: 0"})
        for (const double reynolds : {0., 2., 4.}) {
          const Setup setup = parse_setup(fmt::format(
              "{{equation: {{alpha: {0}}}, scheme: {{form: {1}, width: {2}}}, initial: {{expression: '1'}},"
              "domain: {{left: 0, right: {3}, elements: {3}, boundary: {{left: {{{4}}}, right: {{{4}}}}}}}, "
              "time: {{end: 1}}}}",
              reynolds, form, width, n_elements, kind));
          const auto scheme = setup.construction()->make(setup.problem());
          const int n = int(scheme->extent().size());
          const int b = scheme->offers().derivatives->bandwidth();
          const std::vector<double> u(n, 1.);
          std::vector<double> rows(n * (2 * b + 1));
          scheme->offers().derivatives->jacobian(0, u, rows);
          Eigen::MatrixXd jacobian = Eigen::MatrixXd::Zero(n, n);
          for (int i = 0; i < n; ++i)
            for (int j = std::max(0, i - b); j <= std::min(n - 1, i + b); ++j)
              jacobian(i, j) = rows[i * (2 * b + 1) + b + j - i];
          const Eigen::VectorXcd eigenvalues = jacobian.eigenvalues();
          BOOST_TEST_INFO_SCOPE(form << " " << width << " " << kind << " " << reynolds);
          BOOST_TEST(eigenvalues.real().maxCoeff() < 1e-9);
          BOOST_TEST(-eigenvalues.real().minCoeff() < 1.05 * scheme->spectral_bounds(0, u).decay);
        }
}

BOOST_AUTO_TEST_CASE(the_jacobian_is_the_derivative_of_the_rate) {
  const std::string text = "{domain: {elements: 12}, initial: {expression: 1 + sin(x)}, time: {end: 1}, "
                           "scheme: {construction: series}}";
  const std::string forcing = "forcing={expression: 9*sin(11*x - t)}";
  const std::string ends = "domain.boundary={left: {value: 1 + t}, right: {gradient: 1}}";
  const std::string nonlinear = "equation={type: general, rhs: ((1 + u^2)*u_x)_x - u^2*u_x}";
  for (const char *form : {"scheme.form=grid-value", "scheme.form=finite-volume"})
    for (Overrides overrides : std::vector<Overrides>{{},
                                                      {forcing},
                                                      {forcing, "scheme.forcing_order=2"},
                                                      {forcing, ends},
                                                      {nonlinear, ends, "scheme.width=2"}}) {
      overrides.emplace_back(form);
      const Simulation simulation(task_of(parse_setup(text, "test.yaml", overrides), MPI_COMM_SELF));
      Scheme &scheme = simulation.scheme();
      const std::vector<double> u(simulation.state().begin(), simulation.state().end());
      const int n = int(u.size());
      const int b = scheme.offers().derivatives->bandwidth();
      std::vector<double> rows(n * (2 * b + 1));
      scheme.offers().derivatives->jacobian(0.3, u, rows);
      // The blend has corners, and is differentiated by differences.
      const bool is_blended = simulation.diagnostics().figures.at("blended_face_share") > 0;
      const auto rate_along = [&](double distance) {
        std::vector<double> moved = u;
        std::vector<double> rate = u;
        for (int j = 0; j < n; ++j)
          moved[j] += distance * std::cos(j * j);
        scheme.evaluate(0.3, moved, rate);
        return rate;
      };
      const std::vector<double> ahead = rate_along(1e-5);
      const std::vector<double> behind = rate_along(-1e-5);
      for (int i = 0; i < n; ++i) {
        double product = 0;
        for (int s = -b; s <= b; ++s)
          product += rows[i * (2 * b + 1) + b + s] * std::cos(std::pow((i + s + n) % n, 2));
        BOOST_TEST(std::abs(product - (ahead[i] - behind[i]) / 2e-5) < (is_blended ? 1e-4 : 1e-6));
      }
    }
}

BOOST_AUTO_TEST_CASE(implicit_steppers_take_boundaries) {
  for (const std::string &ends : {front_values, front_gradients})
    for (const std::string method : {"imex", "implicit"})
      for (const char *form : {"{width: 2}", "{width: 2, form: finite-volume}"}) {
        // The step is five times the explicit limit.
        Example stiff = make_case("{viscosity: 0.2}", front, "left: -1, right: 1", ends, "", 0.0125);
        stiff.parameters.insert(stiff.parameters.find("end: 0.5"), "method: " + method + ", ");
        BOOST_TEST(stiff.error(form, 64) < 3e-5);
      }
}
