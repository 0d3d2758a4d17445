// Forcings and initial fields in two and three dimensions.

#include "data/data.h"
#include "data/wave_basis.h"
#include "support/quadrature.h"

#include <boost/test/unit_test.hpp>

#include <cmath>
#include <random>

using namespace holistic;
using std::numbers::pi;

namespace {

const std::vector<Axis> square{{0, 1, 8, false}, {0, 1, 6}}, cube{{0, 1, 4}, {0, 1, 3}, {0, 1, 4, false}};

Expression formula_of(const std::string &text) {
  return Expression(text, {}, {}, 3);
}

Position position_of(const SamplePoints &points, const GridPoint &element, const Phases &phase) {
  return {points.position(0, element[0], phase[0]), points.position(1, element[1], phase[1]),
          points.position(2, element[2], phase[2])};
}

template <typename Visit>
void for_each_value(const SamplePoints &points, const Block &block, const Visit &visit) {
  for_each_point(block.elements(), [&](const GridPoint &element) {
    for_each_phase(block.phases(), [&](const Phases &phase) {
      visit(position_of(points, element, phase), phase, *block.at(element, phase));
    });
  });
}

/// The integrals of a projection, and of x times it.
std::pair<double, double> moments_of(const Profile &profile, const std::vector<Axis> &axes) {
  const SamplePoints points = gauss_points(axes, {4, 4, 4});
  const Quadrature rule = gauss_quadrature(4);
  Block values(elements_of(axes), points.phases());
  profile.project(points, 0, values);
  double mass = 0, moment = 0;
  for_each_value(points, values, [&](const Position &at, const Phases &phase, double value) {
    for (std::size_t a = 0; a < axes.size(); ++a)
      value *= rule.weights[phase[a]] * axes[a].spacing();
    mass += value;
    moment += value * at[0];
  });
  return {mass, moment};
}

} // namespace

BOOST_AUTO_TEST_CASE(narrow_features_keep_their_mass_and_their_place) {
  struct Case {
    ProfilePointer profile;
    const std::vector<Axis> &axes;
    double mass, x, tolerance;
  };
  const auto of = [](const std::string &text) { return formula_profile(formula_of(text)); };
  for (const auto &[profile, axes, mass, x, tolerance] :
       std::vector<Case>{{of("exp(-((x - 0.31)^2 + (y - 0.4)^2)/1e-10)"), square, pi * 1e-10, 0.31, 1e-4},
                         {of("(x - 0.31)^2 + (y - 0.4)^2 < 1e-10"), square, pi * 1e-10, 0.31, 1e-2},
                         {of("(x - 0.5)^2 + (y - 0.4)^2 < 0.09"), square, pi * 0.09, 0.5, 1e-3},
                         {of("abs(x - 0.31) < 1e-5"), square, 2e-5, 0.31, 1e-2},
                         {of("exp(-((x - 0.6)^2 + (y - 0.4)^2 + (z - 0.3)^2)/1e-6)"), cube,
                          std::pow(pi * 1e-6, 1.5), 0.6, 1e-3},
                         {point_profile({0.25, 0}), square, 1, 0.25, 1e-13},
                         {point_profile({0.7, 0.2, 1}), cube, 1, 0.7, 1e-13},
                         {line_profile(SpaceTimeFunction(Expression("abs(x - 0.31) < 1e-5")), true), square,
                          2e-5, 0.31, 1e-9},
                         {function_profile([](const Position &at, double) { return at[0] * at[1]; }, true),
                          square, 0.25, 2. / 3, 1e-13}})
    BOOST_TEST_CONTEXT("the mass " << mass << " at " << x) {
      const auto [found, moment] = moments_of(*profile, axes);
      BOOST_TEST(std::abs(found / mass - 1) < tolerance);
      BOOST_TEST(std::abs(moment / found - x) < tolerance / 8);
    }
}

BOOST_AUTO_TEST_CASE(a_projection_is_the_same_bytes_in_any_tiles) {
  const ProfilePointer profile = formula_profile(formula_of("sin(40*x*y) + (x + 2*y < 1.1)"));
  const SamplePoints points = gauss_points(square, {4, 4, 1});
  Block whole(elements_of(square), points.phases()), tiled = whole;
  profile->project(points, 0, whole);
  for_each_tile(whole.elements(), {3, 5, 1}, [&](const Box &tile) {
    Block part(tile, points.phases());
    profile->project(points, 0, part);
    copy_overlap(part, tiled);
  });
  BOOST_TEST(std::ranges::equal(whole.values(), tiled.values()));
}

BOOST_AUTO_TEST_CASE(a_profile_is_rough_only_where_and_along_what_the_grid_misses_it) {
  const auto roughness = [](const std::string &text, const Box &elements) {
    return formula_profile(formula_of(text))->roughness(square, elements, 0);
  };
  BOOST_TEST(!roughness("sin(3*x)*exp(y)", elements_of(square)));
  const Roughness waves = roughness("sin(60*y) + x", elements_of(square)).value();
  BOOST_TEST(waves[0] == 0);
  BOOST_TEST(waves[1] == 10, boost::test_tools::tolerance(1e-9));
  BOOST_TEST(roughness("x < 0.25", elements_of(square)).has_value());
  BOOST_TEST(!roughness("x < 0.25", Box({4, 4}, {0, 6})));
}

BOOST_AUTO_TEST_CASE(a_source_is_the_sum_of_its_waves_and_products) {
  const Expression formula =
      formula_of("cos(40*x - t)*sin(2*y) + sin(x + y) - exp(x*y) + t^2*x - exp(-t)*y^2");
  Data source;
  source.add(2, formula_data(formula));
  BOOST_TEST(source.waves.size() == 3U);
  for (int pass = 0; pass < 2; ++pass, source.expand_short_waves(square)) {
    BOOST_TEST(source.waves.size() == (pass == 0 ? 3U : 1U));
    constexpr double t = 0.7;
    const SamplePoints points = gauss_points(square, {2, 3, 1});
    Block sum(elements_of(square), points.phases()), part = sum;
    for (const Data::Product &product : source.products) {
      BOOST_TEST(product.profile->is_steady());
      product.profile->sample(points, t, part);
      add_overlap(product.factor(t), part, sum);
    }
    for_each_value(points, sum, [&](const Position &at, const Phases &, double value) {
      for (const PlaneWave &wave : source.waves)
        value += wave.amplitude * std::sin(wave.wavevector[0] * at[0] + wave.wavevector[1] * at[1] +
                                           wave.frequency * t + wave.phase);
      BOOST_TEST_REQUIRE(std::abs(value - 2 * formula.at(at, t)) < 1e-12);
    });
  }
}

BOOST_AUTO_TEST_CASE(a_short_pulse_anywhere_in_the_box_ends_a_step) {
  for (const char *text : {"(abs(t - 0.6) < 1e-6)*exp(y)", "sin(x*y*t*(abs(t - 0.6) < 1e-6))"}) {
    Schedule schedule(formula_data(formula_of(text)).variations(square));
    BOOST_TEST(std::abs(schedule.first_piece(0, 1, 1e3).end - (0.6 - 1e-6)) < 1e-12);
  }
  // A disc that crosses eight elements in a unit of time.
  Schedule moving(formula_data(formula_of("(x - t)^2 + (y - 0.5)^2 < 0.01")).variations(square));
  const double step = moving.first_piece(0.2, 1, 1).end - 0.2;
  BOOST_TEST((step > 1. / 80 && step < 1. / 8), "the step is " << step);
}

BOOST_AUTO_TEST_CASE(a_basis_sums_its_waves_on_a_block_that_wraps_round) {
  const std::vector<Axis> axes{{0, 2 * pi, 70}, {-pi, pi, 3}, {0, 1, 2, false}};
  std::mt19937 random(5);
  std::vector<Position> wavevectors;
  std::vector<std::complex<double>> coefficients;
  for (int i = 0; i < 7; ++i) {
    wavevectors.push_back(
        {double(random() % 200), double(random() % 9) - 4, std::normal_distribution()(random)});
    coefficients.push_back(std::polar(1., double(i)));
  }
  const SamplePoints points = gauss_points(axes, {2, 1, 3});
  Block values(Box({-5, 73}, {-4, 9}, {0, 2}), points.phases());
  WaveBasis(wavevectors).sum(coefficients, points, values);
  for_each_value(points, values, [&](const Position &at, const Phases &, double value) {
    for (int i = 0; const Position &k : wavevectors)
      value -= std::cos(k[0] * at[0] + k[1] * at[1] + k[2] * at[2] + i++);
    BOOST_TEST_REQUIRE(std::abs(value) < 1e-11);
  });
}

BOOST_AUTO_TEST_CASE(on_a_line_a_sum_of_waves_does_not_depend_on_the_sums_before) {
  std::mt19937 random(5);
  const std::vector<Position> wavevectors{{3}, {41}, {-977}};
  for (const std::int64_t n_elements : {20, 10'000}) {
    const std::vector<Axis> axes{{0, 2 * pi, n_elements}};
    WaveBasis basis(wavevectors);
    for (int call = 0; call < 200; ++call) {
      const auto phase = double(random() % 4);
      const SamplePoints points = gauss_points(axes, {1 + random() % 2, 1, 1});
      Block values(Box({std::int64_t(random()) % n_elements - 3, 1 + random() % 150}, {0, 1}, {0, 1}),
                   points.phases());
      basis.sum(std::vector(wavevectors.size(), std::polar(1., phase)), points, values);
      for_each_value(points, values, [&](const Position &at, const Phases &, double value) {
        for (const Position &k : wavevectors)
          value -= std::cos(k[0] * at[0] + phase);
        BOOST_TEST_REQUIRE(std::abs(value) < 1e-10);
      });
    }
  }
}
