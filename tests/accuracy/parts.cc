#include "data/features/places_of_features.h"
#include "fine/lattice/grading.h"
#include "formulas/expression_structure.h"
#include "frontends/parameters/task.h"
#include "grid/restriction.h"
#include "problem/scales.h"
#include "support/boxes.h"

#include <boost/test/unit_test.hpp>

#include <numeric>
#include <random>

using namespace holistic;
using namespace holistic::testing;
using boost::test_tools::tolerance;

namespace {

const std::vector<Axis> square{{0, 1, 16, false}, {0, 1, 16, false}};

Expression in_plane(const std::string &text) {
  return Expression(text, {}, {}, 2);
}

} // namespace

BOOST_AUTO_TEST_CASE(a_switch_in_space_and_time_separates_and_keeps_its_values) {
  std::mt19937 engine(1);
  const auto draw = [&] { return static_cast<double>(engine() % 1000) / 999; };
  for (const std::string text :
       {"x^2 + y^2 <= 0.5 && t >= 0.3 ? 5 : 0", "x > 0.5 || t < 0.2", "t > 0.4 ? sin(x) : y*t",
        "x > 0.5 && t > 0.5 && y < 0.7 ? sqrt(x - 0.5)*sqrt(t - 0.5) : -1",
        "(x < 0.2 || t > 0.6) && (y > 0.3 || t < 0.9) ? x : t"}) {
    const Expression whole = in_plane(text);
    const auto terms = separate(whole, 12);
    BOOST_TEST_REQUIRE(terms.has_value(), text);
    for (int i = 0; i < 200; ++i) {
      const Position place{draw(), draw()};
      const double t = draw();
      double sum = 0;
      for (const auto &[space, time] : *terms)
        sum += space.at(place, 0) * time.at({}, t);
      BOOST_TEST(std::abs(sum - whole.at(place, t)) < 1e-14, text);
    }
  }
  BOOST_TEST(separate(in_plane("x^2 + y^2 <= 0.5 && t >= 0.3 ? 5 : 0"), 1).has_value());
  BOOST_TEST(!separate(in_plane("x > t && y > 0.5 ? 1 : 0"), 12).has_value());
}

BOOST_AUTO_TEST_CASE(planes_and_specks_are_found_however_thin) {
  const Expression layers = in_plane("x > 0.5 && x < 0.500001 && y > 0.25 ? 2 : 1");
  BOOST_TEST(switch_planes(layers, square, 0).value() == (std::vector{0.5, 0.500001}),
             tolerance(1e-14) << boost::test_tools::per_element());
  BOOST_TEST(switch_planes(layers, square, 1).value().size() == 1U);
  BOOST_TEST(!switch_planes(in_plane("x + y < 1"), square, 0));
  BOOST_TEST(!switch_planes(in_plane("mod(1000*x, 1) < 0.5"), square, 0));
  BOOST_TEST(attained_range(in_plane("(x - 0.37)^2 + (y - 0.71)^2 < 1e-8 ? 7 : 1"), square).high == 7);
  BOOST_TEST(attained_range(in_plane("-exp(-1e7*((x - 0.37)^2 + (y - 0.71)^2))"), square).low < -0.9);
}

BOOST_AUTO_TEST_CASE(a_graded_lattice_has_faces_on_the_layers_and_keeps_integrals) {
  const Problem problem = parse_setup(R"yaml(
equation: {type: general, rhs: "div((x > 0.3 && x < 0.30001 ? 1e-4 : 1)*grad(u))"}
domain: {x: [0, 1], y: [0, 2], elements: 5}
)yaml")
                              .problem();
  for (const double fineness : {0.5, 1., 1.75}) {
    const std::vector<Axis> axes = Grading::of(problem).value().axes({fineness, fineness, 1});
    BOOST_TEST(static_cast<double>(axes[0].n_elements) < 100 * fineness);
    for (const double face : {0.3, 0.30001, 0.4})
      BOOST_TEST(std::abs(std::remainder(axes[0].place_of(face), 1)) < 1e-9);

    const Grid cells(axes, Form::finite_volume, MPI_COMM_SELF),
        other({{0, 1, 7}, {0, 2, 301}}, Form::finite_volume, MPI_COMM_SELF);
    std::vector<double> values;
    double integral = 0;
    for_each_point(cells.owned, [&](const GridPoint &cell) {
      values.push_back(std::sin(static_cast<double>(values.size())) + 2);
      integral += values.back() * axes[0].width(cell[0]) * axes[1].width(cell[1]);
    });
    const std::vector<double> averages = restricted(values, cells, other, 2);
    BOOST_TEST(2 * std::reduce(averages.begin(), averages.end()) / (7 * 301) == integral, tolerance(1e-12));
  }
}

BOOST_AUTO_TEST_CASE(an_equation_tells_its_lengths) {
  const auto scales = [](const std::string &rhs) {
    const Problem problem =
        parse_setup("{equation: {type: general, rhs: " + rhs + "}, time: {end: 100}}").problem();
    return scales_of(problem, std::vector(problem.n_fields(), Interval{-1, 1}));
  };
  BOOST_TEST(scales("1e-4*u_xx + 4*(u - u^3)").of_growth[0] == 0.005, tolerance(1e-6));
  BOOST_TEST(std::isinf(scales("1e-4*u_xx - u^3").of_growth[0]));
  BOOST_TEST(scales("1e-4*u_xx - u*u_x").of_jump[0][0] == 2e-4, tolerance(1e-6));
  BOOST_TEST(scales("-u_xx - 1e-4*u_xxxx").of_pattern[0] == std::sqrt(2e-4), tolerance(0.15));
  // The larger eigenvalue of this system peaks near k² = 1,710.
  BOOST_TEST(scales("{u: 1e-4*u_xx + u - 2*v, v: 4e-3*v_xx + u - 1.5*v}").of_pattern[0] ==
                 1 / std::sqrt(1710),
             tolerance(0.2));
}

BOOST_AUTO_TEST_CASE(chebyshev_steps_are_stable_far_beyond_explicit_ones_and_of_second_order) {
  const std::string text = R"(
equation: {type: general, rhs: laplace(u) + (2*sin(t) + cos(t))*sin(x)*sin(y)}
domain: {x: [0, 2*pi], y: [0, 2*pi], elements: 48}
time: {end: 2, method: chebyshev}
)";
  const auto error = [&](const std::string &setting) {
    return solve_box(text, {setting}).errors({"sin(t)*sin(x)*sin(y)"}).maximum;
  };
  BOOST_TEST(std::log2(error("time.step=0.1") / error("time.step=0.05")) > 1.9);
  BOOST_TEST(error("time.relative_tolerance=1e-5") < 2e-4);
}
