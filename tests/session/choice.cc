// Which construction `auto` takes, and that it is the more accurate one.

#include "compatibility/format.h"
#include "frontends/parameters/setup.h"
#include "support/data.h"
#include "support/program.h"
#include "support/refusals.h"
#include "support/solutions.h"

#include <boost/test/unit_test.hpp>

#include <random>

using namespace holistic;
using namespace holistic::testing;

namespace {

std::string choice_for(const std::string &text, const Overrides &overrides = {}) {
  return parse_setup(text, "case.yaml", overrides).construction()->name;
}

/// One field on a line, under waves of any length, a narrow peak or a point source.
std::string random_line(unsigned seed) {
  std::mt19937 random(seed);
  const auto uniform = [&](double low, double high) {
    return std::lerp(low, high, double(random()) / 0x1p32);
  };
  const unsigned n = 12 + 4 * (random() % 4);
  const double nu = std::pow(10., uniform(-1, 0.3)), size = std::pow(10., uniform(-1.3, 0));
  const std::array<std::string, 4> rates{"nu*u_xx - u*u_x", "nu*u_xx + 2*(u - u^3)", "nu*((1 + u^2)*u_x)_x",
                                         "nu*u_xx - u_x - u/3"};
  const auto waves = [&](unsigned least, unsigned most) {
    std::string sum = "0";
    for (int i = 0; i < 3; ++i) {
      const auto k = least + random() % (most - least + 1);
      sum += fmt::format(" + {}*sin({}*x + {}*t + 1)", 0.2 * size * nu * double(k * k), k, uniform(-6, 6));
    }
    return "{expression: " + sum + "}";
  };
  const std::array forcings{
      waves(n / 2, 3 * n), waves(n / 4 + 1, n / 2), waves(1, 2),
      fmt::format("{{expression: {}*exp(-{}*(x - 3.1)^2)*cos(2*t)}}", 5 * size, n * n / 2),
      fmt::format("{{type: point, at: 2.9, strength: {}}}", size * nu)};
  const double start = uniform(0, 1);
  return fmt::format(
      "definitions: {{nu: {}}}\nequation: {{type: general, rhs: {}}}\ndomain: {{elements: {}, boundary: "
      "{}}}\n"
      "initial: {{expression: {}*sin(x)}}\nforcing: {}\ntime: {{end: 1}}\noutput: {{interval: 0.5}}",
      nu, rates[seed % 4], n, seed % 3 == 0 ? "{all: {value: 0}}" : "periodic", start, forcings[seed % 5]);
}

} // namespace

BOOST_AUTO_TEST_CASE(each_kind_of_problem_gets_its_construction) {
  const std::string square = "domain: {x: [0, 1], y: [0, 1]}\n";
  for (const auto &[text, name] : std::vector<std::pair<std::string, std::string>>{
           {"domain: {x: [0, 1], boundary: {all: {value: x + t}}}", "series"},
           {"equation: {type: general, rhs: {u: y*u_xx}, constants: {y: 2}}", "series"},
           {"equation: {type: general, rhs: u_xx + sin(x)*t}", "series"},
           {"domain: {boundary: {left: {flux: sin(t)}, right: {flux: 0}}}", "series"},
           {"forcing: {expression: sin(20*x)}", "tensor"},
           {"forcing: {expression: sin(20*x)}\nscheme: {highest_mode: 4}", "series"},
           {"forcing: {expression: sin(20*x)}\ninitial: {expression: 30*sin(x)}", "series"},
           {"domain: {boundary: {all: {flux: -u}}}", "tensor"},
           {"equation: {type: general, rhs: u_xx + sin(u)}", "tensor"},
           {"equation: {type: conservation-law, flux: -u_x + tanh(u)}", "tensor"},
           {square, "tensor"},
           {square + "equation: {type: general, rhs: div((1 + x)*grad(u))}", "computed"},
           {square + "equation: {type: general, rhs: laplace(u), capacity: 2}", "computed"},
           {square + "equation: {type: general, rhs: laplace(u) - 1e4*exp(-((x - 0.43)/0.002)^2)*u}",
            "computed"}})
    BOOST_TEST(choice_for(text) == name, text);
}

BOOST_AUTO_TEST_CASE(a_construction_that_cannot_take_the_problem_says_why) {
  const std::string text = "equation: {type: general, rhs: u_xx + sin(u)}\nscheme: {construction: series}";
  expect_refusal([&] { choice_for(text); },
                 "case.yaml:2: scheme.construction: series takes only one polynomial field");
  expect_refusal([&] { choice_for(text); }, "sin(u)\n           ^^^^^^");
  expect_refusal(
      [&] {
        choice_for(text, {"scheme.construction=tensor", "equation.rhs=u_xx + u_xx^2",
                          "domain.boundary={all: {value: 0}}"});
      },
      "linear in the second derivatives");
  expect_refusal(
      [&] {
        choice_for(text, {"scheme={width: 5}", "equation.rhs=u_xx + sin(u)*u_x"});
      },
      "scheme.width: the tensor closure");
}

BOOST_AUTO_TEST_CASE(a_fields_name_and_the_way_to_type_a_wall_change_nothing) {
  const auto shock = [](const std::string &field, const std::string &wall) {
    return solve(fmt::format(
                     "equation: {{type: conservation-law, flux: {{{0}: {0}^2/2 - 0.002*{0}_x}}}}\n"
                     "domain: {{x: [0, 1], elements: 32, boundary: {{left: {{value: 1}}, right: {{{1}}}}}}}\n"
                     "initial: {{expression: 'x < 0.2 ? 1 : 0'}}\ntime: {{end: 1}}",
                     field, wall))
        .u.back();
  };
  const std::vector<double> plain = shock("u", "gradient: 0");
  BOOST_TEST((shock("T", "flux: 0") == plain));
  // The front has moved at half its height, and does not ring.
  BOOST_TEST(std::reduce(plain.begin(), plain.end()) / 32 == 0.7, boost::test_tools::tolerance(2e-3));
  BOOST_TEST((std::ranges::min(plain) > -1e-3 && std::ranges::max(plain) < 1 + 1e-3));
}

BOOST_AUTO_TEST_CASE(a_flux_and_a_source_on_a_line_give_the_exact_solution) {
  const Solution run = solve("equation: {type: general, rhs: {T: 0.5*T_xx + 0.5*exp(-t)*cos(x)}}\n"
                             "domain: {x: [1, 2], boundary: {left: {flux: -0.5*exp(-t)*sin(1)}, right: "
                             "{flux: 0.5*exp(-t)*sin(2)}}}\n"
                             "initial: {expression: -cos(x)}\ntime: {end: 1}");
  BOOST_TEST(max_error(run, sampled_like(
                                run, [](double x, double t) { return -std::exp(-t) * std::cos(x); })) < 1e-6);
}

BOOST_AUTO_TEST_CASE(data_with_the_grids_own_period_do_not_stall_error_control) {
  for (const char *method : {"adaptive", "imex"}) {
    const Solution run = solve("equation: {alpha: 0}\ninitial: {expression: sin(16*x)}\nforcing: "
                               "{expression: 265*cos(16*x)*sin(3*t)}",
                               {std::string("time.method=") + method});
    const auto exact = [](double, double t) {
      return 265 * (256 * std::sin(3 * t) - 3 * std::cos(3 * t)) / (256 * 256 + 9);
    };
    BOOST_TEST(run.construction == "tensor");
    BOOST_TEST(max_error(run, sampled_like(run, exact)) < 1e-6);
  }
}

BOOST_AUTO_TEST_CASE(short_waves_between_walls_are_followed_before_diffusion_has_crossed_an_element) {
  const Solution run =
      solve("equation: {type: general, rhs: {T: 1.3e-7*T_xx}}\n"
            "domain: {x: [0, 0.1], elements: 12, boundary: {all: {value: 0}}}\ninitial: {expression: 0}\n"
            "forcing: {expression: 0.2*(1 - cos(280*pi*x))}\ntime: {end: 180}\noutput: {interval: 30}");
  const auto exact = [](double x, double t) {
    double sum = 0;
    for (int n = 1; n < 4000; n += 2) {
      const double k = 10 * std::numbers::pi * n, decay = 1.3e-7 * k * k;
      sum -= 0.8 / std::numbers::pi * (1. / n - n / (n * n - 28. * 28)) * std::sin(k * x) *
             std::expm1(-decay * t) / decay;
    }
    return sum;
  };
  // The range is 38.
  BOOST_TEST(max_error(run, sampled_like(run, exact)) < 0.38);
}

BOOST_AUTO_TEST_CASE(fixed_implicit_steps_start_from_rest_with_either_closure) {
  const std::string text =
      "equation: {type: general, rhs: (0.1*(1 + u)*u_x)_x}\ndomain: {x: [0, 1], elements: 400}\n"
      "forcing: {expression: 2*exp(-((x - 0.45)/0.023)^2)}\ntime: {end: 0.25, method: implicit, step: 0.125}";
  for (const std::string construction : {"series", "tensor"}) {
    const std::vector<double> u = solve(text, {"scheme.construction=" + construction}).u.back();
    BOOST_TEST(std::reduce(u.begin(), u.end()) / 400 == 0.5 * 0.023 * std::sqrt(std::numbers::pi),
               boost::test_tools::tolerance(1e-4));
  }
}

BOOST_AUTO_TEST_CASE(the_subgrid_benchmark_gets_the_accurate_closure) {
  const Solution run = solve(contents_of(source_path("parameters/benchmarks/subgrid.yaml")));
  BOOST_TEST(relative_error(run, read_solution("subgrid.csv", 16)) < 0.0025);
}

BOOST_AUTO_TEST_CASE(on_random_lines_the_choice_is_nearly_as_accurate_as_the_better_closure) {
  constexpr unsigned n_problems = 40;
  double series = 1, tensor = 1, chosen = 1, best = 1;
  for (unsigned seed = 0; seed < n_problems; ++seed) {
    const std::string text = random_line(seed);
    const Setup setup = parse_setup(text);
    const auto n = static_cast<std::size_t>(setup.n_along_x());
    const Solution truth = thinned(solve(text, {"scheme={type: finite-difference, order: 6}",
                                                fmt::format("domain.elements={}", 40 * n)}),
                                   n);
    const auto factor = [&](const std::string &construction) {
      const double error = relative_error(solve(text, {"scheme.construction=" + construction}), truth);

      return std::pow(std::max(error, 1e-4), 1. / n_problems);
    };
    const double by_series = factor("series"), by_tensor = factor("tensor");
    series *= by_series;
    tensor *= by_tensor;
    chosen *= setup.construction()->name == "series" ? by_series : by_tensor;
    best *= std::min(by_series, by_tensor);
  }
  BOOST_TEST_MESSAGE("series " << series << ", tensor " << tensor << ", auto " << chosen << ", best "
                               << best);
  BOOST_TEST(chosen < 1.5 * best);
  BOOST_TEST(chosen < series / 3);
}
