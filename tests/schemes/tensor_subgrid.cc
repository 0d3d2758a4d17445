// The tensor closure on data that its grid does not resolve.

#include "baselines/factory.h"
#include "compatibility/format.h"
#include "support/boxes.h"
#include "support/data.h"
#include "support/program.h"
#include "support/refusals.h"
#include "support/solutions.h"

#include <cmath>
#include <numbers>
#include <numeric>
#include <random>

using namespace holistic;
using namespace holistic::testing;

namespace {

constexpr double pi = std::numbers::pi;
const std::string differences = "scheme={type: finite-difference, order: 6}";

/// Pairs of waves whose beat the grid resolves. Each makes a response of about this size.
std::string stirring(unsigned seed, int n_pairs, double size) {
  std::mt19937 random(seed);
  const auto uniform = [&](double low, double high) {
    return std::lerp(low, high, double(random()) / std::mt19937::max());
  };
  std::string waves;
  for (int pair = 0; pair < n_pairs; ++pair) {
    const double length = uniform(14, 26), angle = uniform(0, 2 * pi);
    for (int i = 0; i < 2; ++i)
      waves += fmt::format("{{amplitude: {}, wavenumber: [{}, {}], frequency: {}, phase: {}}}, ",
                           size * length * length, std::round(length * std::cos(angle) + uniform(-1.5, 1.5)),
                           std::round(length * std::sin(angle) + uniform(-1.5, 1.5)), uniform(-2, 2),
                           uniform(0, 6));
  }
  return "forcing={waves: [" + waves + "]}";
}

std::string square(const std::string &rhs, const std::string &boundary = "periodic",
                   const std::string &initial = "1 + sin(x)*cos(y)") {
  return fmt::format(
      "equation: {{type: general, rhs: {}}}\ndomain: {{x: [0, 2*pi], y: [0, 2*pi], boundary: {}}}\n"
      "initial: {{expression: {}}}\ntime: {{end: 0.5}}\noutput: {{interval: 0.25}}",
      rhs, boundary, initial);
}

Truth resolved(const std::string &text, const std::string &forcing) {
  if (has_spectral_scheme() && text.find("periodic") != std::string::npos)
    return solve_box(text, {forcing, "scheme=spectral", "domain.elements=96", "time.step=0.005"}).truth();
  return solve_box(text, {forcing, differences, "domain.elements=144"}).truth();
}

double reported(const std::string &what, double error) {
  BOOST_TEST_MESSAGE(what << ": " << error);
  return error;
}

/// Between cold walls at 0 and 1, from a uniform 1.
double quenched(double x, double t) {
  double sum = 0;
  for (int n = 1; n < 200; n += 2)
    sum += 4 / (pi * n) * std::sin(n * pi * x) * std::exp(-n * n * pi * pi * t);
  return sum;
}

const std::string heat = "equation: {type: general, rhs: laplace(u)}\n";

} // namespace

BOOST_AUTO_TEST_CASE(other_waves_are_followed_as_well) {
  for (unsigned seed = 1; seed <= 2; ++seed)
    for (const auto &[rhs, size] : {std::pair("laplace(u) - (u^2/2)_x - (u^2/2)_y", 0.4),
                                    {"laplace(u) + 4*(u - u^3)", 0.3},
                                    {"laplace(u) + 3*sin(2*u)", 0.3},
                                    {"{u: laplace(u) - u*v, v: 0.2*laplace(v) + 5*u^2 - 5*v}", 0.3}}) {
      const std::string forcing = stirring(seed, 2, size);
      BOOST_TEST(
          reported(rhs,
                   solve_box(square(rhs), {forcing}).errors(resolved(square(rhs), forcing)).relative_rms) <
          (rhs[0] == '{' ? 0.05 : 0.03));
    }
}

BOOST_AUTO_TEST_CASE(the_subgrid_benchmark_is_within_its_bound_on_every_grid) {
  const std::string text = contents_of(source_path("parameters/benchmarks/subgrid.yaml"));
  std::vector<int> wavenumbers(21);
  std::iota(wavenumbers.begin(), wavenumbers.end(), 12);
  for (const std::string &forcing : {std::string("forcing.epsilon=1"), random_waves(1, wavenumbers, 20, 2),
                                     random_waves(2, wavenumbers, 20, 2)}) {
    const Truth truth =
        solve_box(text, {forcing, differences, "domain.elements=384", "time.step=auto"}).truth();
    for (const int n : {16, 24, 32, 64})
      BOOST_TEST(reported(std::to_string(n), solve_box(text, {forcing, "scheme.construction=tensor",
                                                              fmt::format("domain.elements={}", n)})
                                                 .errors(truth)
                                                 .relative_rms) < 0.004);
  }
}

// A factor that is 1 to rounding makes the term no polynomial, so its square is found by quadrature.
BOOST_AUTO_TEST_CASE(beats_agree_with_quadrature) {
  const std::string forcing = stirring(3, 2, 0.4);
  const BoxRun by_quadrature = solve_box(square("laplace(u) - (u^2/2*exp(1e-30*u))_x"), {forcing});
  BOOST_TEST(
      reported("beats", solve_box(square("laplace(u) - (u^2/2)_x"), {forcing}).error(by_quadrature.truth())) <
      2e-3);
}

BOOST_AUTO_TEST_CASE(beats_feel_a_reaction_change_the_waves_with_or_without_a_flow) {
  for (const std::string flow : {"", " - 0.2*u*u_x"}) {
    const std::string text = "equation: {type: general, rhs: 0.2*u_xx + 3*u*(1 - u)" + flow + R"(}
domain: {elements: 32}
scheme: {construction: tensor}
initial: {expression: 1 + 0.8*sin(x)}
forcing: {expression: 74*sin(37*x - t) + 74*sin(35*x + 1) + 50*sin(28*x + t) + 50*sin(30*x)}
time: {end: 1}
output: {interval: 0.25})";
    const Truth truth = solve_box(text, {differences, "domain.elements=384"}).truth();
    BOOST_TEST(reported("Fisher" + flow, solve_box(text).errors(truth).relative_rms) < 0.01);
  }
}

// The bounds lie between the errors with and without the correction in the beats.
BOOST_AUTO_TEST_CASE(beats_feel_a_change_of_speed_where_waves_turn_as_fast_as_they_decay) {
  for (const auto &[speed, frequency, bound] : {std::tuple(3, 0, 0.023), {0, 90, 0.02}}) {
    const std::string text = fmt::format(R"(
equation: {{viscosity: 0.1}}
domain: {{elements: 24}}
scheme: {{construction: tensor}}
initial: {{expression: {0} + 0.5*sin(x)}}
forcing: {{expression: 38*sin(30*x + {1}*t) + 13*sin(32*x + ({1} + 1)*t)}}
time: {{end: 4}})",
                                         speed, frequency);
    const Truth truth = solve_box(text, {differences, "domain.elements=240"}).truth();
    BOOST_TEST(reported("turning", solve_box(text).errors(truth).relative_rms) < bound);
  }
}

BOOST_AUTO_TEST_CASE(subgrid_points_show_short_waves_and_the_slip) {
  const std::string text = heat + R"(
domain: {x: [0, 2*pi], y: [0, 2*pi]}
initial: {expression: sin(x) + cos(9*y)}
forcing: {expression: 500*sin(20*x + 10*y)}
time: {end: 0.02}
output: {interval: 0.004}
)";
  BOOST_TEST(solve_box(text, {}, 8)
                 .error("exp(-t)*sin(x) + exp(-81*t)*cos(9*y) + (1 - exp(-500*t))*sin(20*x + 10*y)") < 1e-5);
}

BOOST_AUTO_TEST_CASE(short_waves_fit_held_walls) {
  for (const char *rhs : {"laplace(u) + 4*(u - u^3)", "laplace(u) - u*u_x"}) {
    const std::string text = square(rhs, "{all: {value: 0}}", "sin(x/2)^2*sin(y/2)^2"),
                      forcing = stirring(1, 2, 0.3);
    BOOST_TEST(reported(rhs, solve_box(text, {forcing}).error(resolved(text, forcing))) < 0.015);
  }
}

BOOST_AUTO_TEST_CASE(short_waves_fit_walls_with_a_gradient_or_a_flux) {
  for (const char *boundary :
       {"{left: {gradient: 0}, right: {flux: 1 - 2*u}}", "{left: {flux: 0}, right: {gradient: 1}}"})
    for (const char *forcing : {"forcing={expression: 30*sin(19.3*x + 0.4 + t)}",
                                "forcing={expression: 150*sin(11*x + 17*y + t)}"}) {
      const std::string text = square("laplace(u) - u", boundary);
      BOOST_TEST(reported(forcing, solve_box(text, {forcing}).error(resolved(text, forcing))) < 0.005);
    }
}

BOOST_AUTO_TEST_CASE(a_fine_profile_changes_a_reaction_whether_it_moves_or_not) {
  const std::string text = square("laplace(u) + 4*(u - u^3)");
  for (const char *forcing : {"forcing={expression: 200*sin(20*x + 3*sin(y))*cos(t)}",
                              "forcing={expression: 200*sin(20*x + 3*sin(y + t))}"})
    BOOST_TEST(reported(forcing, solve_box(text, {forcing}).error(resolved(text, forcing))) < 0.01);
}

BOOST_AUTO_TEST_CASE(narrow_initial_fields_keep_their_mass_and_shape) {
  const std::string text =
      heat + "domain: {x: [-3, 3], y: [-3, 3]}\ntime: {end: 0.1}\noutput: {interval: 0.02}";
  const BoxRun spot = solve_box(text, {"initial.expression=exp(-((x - 0.1)^2 + (y - 0.13)^2)/0.0004)"}, 4);
  BOOST_TEST(reported("spot",
                      spot.errors({"0.0004/(0.0004 + 4*t)*exp(-((x - 0.1)^2 + (y - 0.13)^2)/(0.0004 + 4*t))"})
                          .relative_rms) < 0.005);
  const BoxRun block = solve_box(text, {"initial.expression=(abs(x) < 0.9)*(abs(y) < 0.5)"});
  BOOST_TEST(reported("block", block.error("(erf((x + 0.9)/sqrt(4*t)) - erf((x - 0.9)/sqrt(4*t)))*(erf((y + "
                                           "0.5)/sqrt(4*t)) - erf((y - 0.5)/sqrt(4*t)))/4")) < 0.002);
}

BOOST_AUTO_TEST_CASE(a_point_source_has_its_singular_field) {
  const std::string text = heat + "domain: {x: [-4, 4], y: [-4, 4]}\nforcing: {type: point, at: [0.21, "
                                  "0.13]}\ntime: {end: 0.5}\noutput: {interval: 0.1}";
  const auto with_image = [](double sign) {
    return truth_from([sign](const Position &at, double t) {
      const auto from = [&](double y) {
        return -std::expint(-(std::pow(at[0] - 0.21, 2) + std::pow(at[1] - y, 2)) / (4 * t)) / (4 * pi);
      };
      return from(0.13) + sign * from(-0.13);
    });
  };
  BOOST_TEST(reported("point", solve_box(text).error(with_image(0))) < 0.001);
  for (const auto &[wall, sign] :
       {std::pair("domain.boundary.bottom={gradient: 0}", 1), {"domain.boundary.bottom={value: 0}", -1}})
    BOOST_TEST(reported(wall, solve_box(text, {"domain.y=[0, 8]", "domain.boundary.top={value: 0}", wall})
                                  .error(with_image(sign))) < 0.008);
}

BOOST_AUTO_TEST_CASE(a_short_pulse_is_not_stepped_over) {
  const std::string text = heat + R"(
domain: {x: [0, pi], y: [0, pi], boundary: {all: {value: 0}}}
forcing: {expression: 1e4*sin(x)*sin(y)*(t > 0.5)*(t < 0.5001)}
time: {end: 1}
)";
  for (const char *method : {"time.method=rk4", "time.method=imex"})
    BOOST_TEST(
        solve_box(text, {method}).error("5000*(exp(-2*(t - 0.5001)) - exp(-2*(t - 0.5)))*sin(x)*sin(y)") <
        1e-4);
}

BOOST_AUTO_TEST_CASE(a_quench_is_right_at_its_edges_and_corners_from_the_first_frame) {
  const std::string text =
      heat + "domain: {x: [0, 1], y: [0, 1], boundary: {all: {value: 0}}}\ninitial: {expression: 1}\n"
             "time: {end: 0.01}\noutput: {interval: 0.001}";
  const auto exact = [](int dimension) {
    return truth_from([dimension](const Position &at, double t) {
      return quenched(at[0], t) * quenched(at[1], t) * (dimension == 3 ? quenched(at[2], t) : 1);
    });
  };
  BOOST_TEST(reported("square", solve_box(text).error(exact(2))) < 0.005);
  BOOST_TEST(reported("cube", solve_box(text, {"domain.z=[0, 1]"}).error(exact(3))) < 0.007);
}

BOOST_AUTO_TEST_CASE(a_jump_along_a_wall_acts_from_its_true_place) {
  const BoxRun run = solve_box(
      heat +
      "domain: {x: [0, 1], y: [0, 1], boundary: {top: {value: x < 0.37}, all: {value: 0}}}\ntime: {end: 1}");
  const Truth exact = truth_from([](const Position &at, double) {
    double sum = 0;
    for (int n = 1; n < 200; ++n)
      sum += 2 * (1 - std::cos(0.37 * n * pi)) / (pi * n) * std::sin(n * pi * at[0]) *
             std::sinh(n * pi * at[1]) / std::sinh(n * pi);
    return at[1] < 1 ? sum : at[0] == 0 ? 0.5 : double(at[0] < 0.37);
  });
  BOOST_TEST(reported("jump", run.error(exact)) < 0.008);
}

BOOST_AUTO_TEST_CASE(a_narrow_heater_on_a_wall_has_its_hot_spot) {
  const Truth exact = truth_from([](const Position &at, double) {
    double sum = 0.1 * (1 - at[1]);
    for (int n = 1; n < 3000; ++n)
      sum += 2 * (std::sin(0.43 * n * pi) - std::sin(0.33 * n * pi)) / std::pow(n * pi, 2) *
             std::cos(n * pi * at[0]) * (std::exp(-n * pi * at[1]) - std::exp(n * pi * (at[1] - 2))) /
             (1 + std::exp(-2 * n * pi));
    return sum;
  });
  for (const std::string heater : {"flux: (x > 0.33)*(x < 0.43)", "gradient: -(x > 0.33)*(x < 0.43)"}) {
    const std::string text =
        heat +
        "domain: {x: [0, 1], y: [0, 1], boundary: {top: {value: 0}, all: {gradient: 0}}}\ntime: {end: 6}";
    BOOST_TEST(reported(heater, solve_box(text, {"domain.boundary.bottom={" + heater + "}"}).error(exact)) <
               0.005);
  }
}

BOOST_AUTO_TEST_CASE(a_coefficient_between_the_grid_points_keeps_its_mass) {
  const BoxRun run =
      solve_box(square("laplace(u) - 20*u*(abs(x - 3.05) < 0.005)*(abs(y - 3.02) < 0.005)", "periodic", "1"));
  const std::vector<double> &u = run.frames.values.back();
  BOOST_TEST((1 - std::accumulate(u.begin(), u.end(), 0.) / 256) * 4 * pi * pi == 0.5 * 20 * 1e-4,
             boost::test_tools::tolerance(0.01));
}

BOOST_AUTO_TEST_CASE(what_the_closure_cannot_follow_is_not_silent) {
  expect_part(solve_box(square("30*u_xx + u_yy + (x < 1)*(y < 2)")).warnings, "more nearly square");
  expect_part(solve_box(square("laplace(u) + 30*u*cos(32*x)"), {"scheme.construction=tensor"}).warnings,
              "varies within an element");
  expect_part(solve_box(square("div((2 + sin(40*x))*grad(u))"), {"scheme.construction=tensor"}).warnings,
              "varies within an element");
  expect_part(solve_box(square("{u: laplace(u) - v, v: u}", "periodic", "{v: x < 1}")).warnings,
              "v has no diffusion");
  expect_part(solve_box(square("laplace(u)", "{all: {flux: sin(192*x)}}")).warnings,
              "domain.boundary.all.flux: it varies within");
  expect_part(solve_box(square("-laplace(laplace(u)) + sin(32*x + sin(y))")).warnings, "subgrid field of u");
  expect_part(solve_box(square("laplace(u)", "periodic", "sin(0.9*y)")).warnings, "not periodic");
  BOOST_TEST(solve_box(square("div((2 + sin(x))*grad(u)) - u*(x < 1)")).warnings == "");

  // Advection outweighs diffusion even for these waves, on every grid that the estimate tries.
  const std::string text = square("0.1*laplace(u) - (u^2/2)_x", "periodic", "3*sin(y)"),
                    forcing = "forcing={expression: 20*sin(30*x)}";
  const BoxRun run = solve_box(text, {forcing, "domain.accuracy=0.01"});
  const double error = reported("error", run.error(resolved(text, forcing)));
  BOOST_TEST(error > 0.02);
  BOOST_TEST(reported("estimate", run.estimate.relative.value_or(0)) > error / 2);
}
