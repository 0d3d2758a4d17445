#include "accuracy/results.h"

#include <boost/math/special_functions/expint.hpp>

#include <numbers>

using namespace holistic;
using namespace holistic::testing;

namespace {

constexpr double pi = std::numbers::pi;

const std::string shock = R"(
equation: {type: general, rhs: 0.002*u_xx - u*u_x}
domain: {x: [-1, 1], elements: 256, boundary: {left: {value: 1}, right: {value: -1}}}
initial: {expression: -tanh(x/0.004)}
time: {end: 1}
)";

const std::string heated = R"(
equation: {type: general, rhs: laplace(u)}
domain: {x: [0, 1], y: [0, 1], boundary: {left: {flux: 1}, all: {flux: 0}}}
time: {end: 0.001}
output: {interval: 0.00025}
)";

double heated_at(double x, double t) {
  const double z = x / 2 / std::sqrt(t);
  return 2 * std::sqrt(t) * (std::exp(-z * z) / std::sqrt(pi) - z * std::erfc(z));
}

} // namespace

BOOST_AUTO_TEST_CASE(a_run_refines_beneath_its_grid_and_reports_on_that) {
  const Results run(shock);
  BOOST_TEST(run.summary["elements"] == 256);
  BOOST_TEST(run.summary["solved_elements"] > 256);
  BOOST_TEST(run.frame(1).size() == 257U);
  BOOST_TEST(run.error(1, 1, [](const Position &p) { return -std::tanh(p[0] / 0.004); }) < 0.01);
  BOOST_TEST(run.log.find("warning") == std::string::npos);

  const Results kept(shock, {"domain.accuracy=none"});
  BOOST_TEST(kept.summary["solved_elements"] == 256);
  expect_part(kept.log, "warning: the estimated error is");
}

BOOST_AUTO_TEST_CASE(each_frame_is_right_by_its_own_range_and_only_the_rough_axis_is_refined) {
  const Results given(heated, {"domain.elements=16", "output.subgrid_points=3"}),
      chosen(heated, {}, "chosen");
  for (const double t : {0.00025, 0.001})
    for (const Results *run : {&given, &chosen})
      BOOST_TEST(run->error(t, 2, [t](const Position &p) { return heated_at(p[0], t); }) < 0.01);
  BOOST_TEST(given.frame(0.001, "subgrid").size() == 49U * 49);
  BOOST_TEST(given.error(
                 0.001, 2, [](const Position &p) { return heated_at(p[0], 0.001); }, "subgrid") < 0.01);
  BOOST_TEST(chosen.summary["elements"] == chosen.summary["solved_elements"]);
  BOOST_TEST(chosen.frame(0.001).size() % 17 == 0U);
}

// Against the height of the spike, any later field would pass.
BOOST_AUTO_TEST_CASE(a_puff_is_judged_by_what_is_left_of_it) {
  const Results run(R"(
equation: {type: general, rhs: 2.12*u_xx + 4.32*u_xy + 3.38*u_yy - 0.3*u_x - 0.4*u_y}
domain: {x: [0, 500], y: [0, 500], boundary: {all: {value: 0}}}
initial: {expression: "abs(x - 150) < 1 && abs(y - 130) < 1 ? 250 : 0"}
time: {end: 300}
)");
  BOOST_TEST(run.error(300, 2, [](const Position &p) {
    const double x = p[0] - 240, y = p[1] - 250, along = 0.6 * x + 0.8 * y, across = 0.8 * x - 0.6 * y;
    return 1000 / (4 * pi * 300 * std::sqrt(2.5)) * std::exp(-along * along / 6000 - across * across / 600);
  }) < 0.01);
}

BOOST_AUTO_TEST_CASE(a_point_source_is_judged_away_from_its_own_point) {
  for (const auto &[elements, at] : {std::pair("[32, 4]", Position{0.3, 0.4}), {"16", {0.5, 0.5}}}) {
    const Results run(
        "{equation: {type: general, rhs: laplace(u)}, time: {end: 0.025}, domain: {x: [0, 1], y: [0, 1]}}",
        {std::string("domain.elements=") + elements,
         "forcing={type: point, at: [" + std::to_string(at[0]) + ", " + std::to_string(at[1]) + "]}"});
    BOOST_TEST(run.error(0.025, 2, [source = at](const Position &p) {
      double sum = 0;
      for (const double x : {-1, 0, 1})
        for (const double y : {-1, 0, 1}) {
          const double square = std::pow(p[0] - source[0] + x, 2) + std::pow(p[1] - source[1] + y, 2);
          sum += square > 0 ? boost::math::expint(1, square / 0.1) / (4 * pi) : std::nan("");
        }
      return sum;
    }) < 0.01);
  }
}

// On 16 and on 32 elements the seed dies, and a front stands still. Nagumo's front has the speed √(2Dr) (½ −
// a).
BOOST_AUTO_TEST_CASE(grids_that_lose_a_seed_or_pin_a_front_do_not_pass) {
  const std::string text = "{equation: {type: general, rhs: 1e-5*u_xx + 20*u*(1 - u)*(u - 0.25)}, domain: "
                           "{x: [0, 1], elements: 16}, time: {end: 40}}";
  for (const std::string start : {"initial.expression=abs(x - 0.53) < 0.004",
                                  "forcing.expression=100*(abs(x - 0.53) < 0.004)*(t < 0.01)"}) {
    const Results run(text, {start});
    BOOST_TEST(run.error(40, 1, [](const Position &p) {
      return std::abs(p[0] - 0.53) < 0.004 + 40 * 0.005 ? 1 : 0;
    }) < 0.01);
  }
}

BOOST_AUTO_TEST_CASE(a_run_that_keeps_such_a_grid_warns) {
  const Results run(R"(
equation: {type: general, rhs: {A: 2e-5*laplace(A) - A*B^2 + 0.03*(1 - A), B: 1e-5*laplace(B) + A*B^2 - 0.092*B}}
domain: {x: [-1, 1], y: [-1, 1], accuracy: none}
initial: {expression: {A: 1 - exp(-300*((x - 0.2)^2 + 2*(y - 0.1)^2)), B: exp(-300*((x - 0.22)^2 + 2*(y - 0.11)^2))}}
time: {end: 1000}
)");
  expect_part(run.log, "seeds, fronts or patterns");
}

BOOST_AUTO_TEST_CASE(grids_that_lack_the_unstable_wave_do_not_pass) {
  const Results run(R"(
equation: {type: general, rhs: -0.7*u - 2*u_xx/64^2 - u_xxxx/64^4 - u^3}
domain: {elements: 16}
initial: {expression: 0.01*cos(64*x)}
time: {end: 60}
)");
  // Swift and Hohenberg's rolls have the amplitude √(4r/3).
  BOOST_TEST(run.frame(60)[0][1] == std::sqrt(0.4), boost::test_tools::tolerance(0.01));
}

// The right value is from the same equation's Fourier modes.
BOOST_AUTO_TEST_CASE(a_rate_that_vanishes_on_every_grid_point_is_resolved) {
  const Results run(R"(
equation: {type: general, rhs: 0.0001*laplace(u) + 3*sin(64*pi*x)*u}
domain: {x: [0, 1], y: [0, 1], elements: 16}
initial: {expression: 1}
time: {end: 2}
)");
  BOOST_TEST(run.frame(2)[5][2] == 5.09, boost::test_tools::tolerance(0.01));
}

// A step of Burgers' equation moves at the mean of its two speeds, and the other opens into a fan.
BOOST_AUTO_TEST_CASE(a_shock_on_a_box_has_its_speed_and_does_not_ring) {
  const Results run(R"(
equation: {type: burgers, viscosity: 1e-7}
domain: {x: [0, 1], y: [0, 1], elements: [16, 4]}
initial: {expression: x > 0.1 && x < 0.5}
time: {end: 0.3}
)");
  BOOST_TEST(run.error(0.3, 2, [](const Position &p) {
    return p[0] > 0.65 ? 0 : std::clamp((p[0] - 0.1) / 0.3, 0., 1.);
  }) < 0.015);
  for (const std::vector<double> &row : run.frame(0.3))
    BOOST_TEST((-1e-3 < row[2] && row[2] < 1 + 1e-3));
}

BOOST_AUTO_TEST_CASE(a_system_has_its_shock_too) {
  // Stoker's dam break, whose middle state has the depth 1.45384 and the bore the speed 1.33557.
  const Results run(R"(
equation: {type: general, rhs: {h: 1e-6*h_xx - q_x, q: 1e-6*q_xx - (q^2/h + h^2/2)_x}}
domain: {x: [-1, 1], elements: 20, boundary: {all: {gradient: 0}}}
initial: {expression: {h: "x < 0 ? 2 : 1", q: 0}}
time: {end: 0.5}
)");
  BOOST_TEST(run.error(0.5, 1, [](const Position &p) {
    return p[0] > 0.5 * 1.33557 ? 1 : std::clamp(std::pow(2 * std::sqrt(2) - p[0] / 0.5, 2) / 9, 1.45384, 2.);
  }) < 0.015);
}

// Each circle diffuses by itself, so a hot arc spreads round its ring, and never across.
BOOST_AUTO_TEST_CASE(heat_that_follows_circles_does_not_ring_at_their_edges) {
  const Results run(R"(
definitions: {r2: x^2 + y^2 + 1e-12, along: (x*u_y - y*u_x)/r2}
equation: {type: general, rhs: (-y*along)_x + (x*along)_y}
domain: {x: [-1, 1], y: [-1, 1], elements: 8, boundary: {all: {value: 0}}}
initial: {expression: r2 > 0.16 && r2 < 0.42 && x > 0}
time: {end: 0.1}
)");
  BOOST_TEST(run.error(0.1, 2, [](const Position &p) {
    const double r = std::hypot(p[0], p[1]), angle = std::atan2(p[1], p[0]), scale = r / 2 / std::sqrt(0.1);
    double sum = 0;
    for (const double turn : {-2 * pi, 0., 2 * pi})
      sum += (std::erf(scale * (angle + turn + pi / 2)) - std::erf(scale * (angle + turn - pi / 2))) / 2;
    return r * r > 0.16 && r * r < 0.42 ? sum : 0;
  }) < 0.015);
}

BOOST_AUTO_TEST_CASE(a_breakdown_of_the_scheme_is_a_reason_to_refine) {
  const std::string text =
      "{equation: {viscosity: 0.05}, scheme: {shock_blend: false}, initial: {expression: 1 + 4*sin(x)}}";
  const Results run(text, {"domain.elements=16"});
  expect_part(run.log, "broke down");
  BOOST_TEST(run.summary["status"] == "finished");
  BOOST_CHECK_THROW(Results(text, {"domain.accuracy=none"}), RunError);
}

BOOST_AUTO_TEST_CASE(the_equation_is_blamed_once_finer_grids_agree_on_the_time) {
  try {
    const Results run(
        "{equation: {type: general, rhs: 0.1*u_xx + u^2}, initial: {expression: 2 + 0.001*sin(x)}}");
    BOOST_ERROR("it finished");
  } catch (const RunError &error) {
    expect_part(error.what(), "t = 0.499");
    expect_part(error.what(), "A coarser grid agreed on the time");
  }
}

BOOST_AUTO_TEST_CASE(the_first_frame_has_the_waves_that_are_short_for_the_grid) {
  const Results run(
      "{equation: {type: general, rhs: laplace(u)}, domain: {x: [0, 2*pi], y: [0, pi], elements: 8}, "
      "initial: {expression: sin(3*x)*cos(2*y)}, time: {end: 0.05}}");
  for (const double t : {0., 0.05})
    BOOST_TEST(run.error(t, 2, [t](const Position &p) {
      return std::exp(-13 * t) * std::sin(3 * p[0]) * std::cos(2 * p[1]);
    }) < 1e-3);
}

BOOST_AUTO_TEST_CASE(chaos_is_not_chased) {
  const std::string text = R"(
equation: {type: general, rhs: -u_xx - u_xxxx - u*u_x}
domain: {x: [0, 32*pi], elements: 256}
initial: {expression: cos(x/16)*(1 + sin(x/16)) + 0.1*sin(5*x/16 + 1)}
time: {end: 300, relative_tolerance: 1e-4}
output: {interval: 10}
)";
  const Results run(text),
      finer(text, {"scheme=spectral", "domain.accuracy=none", "time.step=0.02"}, "finer", 1);
  BOOST_TEST(run.summary["solved_elements"] <= 512);
  const double until = std::floor(run.summary.at("pointwise_until").get<double>() / 10) * 10;
  BOOST_TEST((until >= 30 && until < 250), until);
  const auto error_at = [&](double t) {
    return run.error(t, 1, [rows = finer.frame(t)](const Position &p) {
      return rows[static_cast<std::size_t>(std::lround(p[0] * 8 / pi))][1];
    });
  };
  BOOST_TEST(error_at(until) < 0.02);
  BOOST_TEST(error_at(300) > 0.1);
  BOOST_TEST(!Results(text, {"time.end=40"}).summary.contains("pointwise_until"));
}

BOOST_AUTO_TEST_CASE(neither_ranks_nor_stops_change_what_is_chosen) {
  const Results whole(heated, {"domain.elements=[16, 8]"});
  const std::filesystem::path resumed = scratch_directory("resumed");
  for (int round = 0; run_on(round % 2 == 0 ? 1 : n_ranks_of(MPI_COMM_WORLD), heated, resumed,
                             {"domain.elements=[16, 8]", "time.wall_limit=1e-9"}, StartMode::restart)
                          .find("Stopped") != std::string::npos;
       ++round)
    BOOST_TEST_REQUIRE(round < 200);
  expect_same_frames(whole.directory, resumed);
}
