// The one-dimensional factors of the tensor closure, and their products.

#include "support/quadrature.h"
#include "tensor/axis_factors.h"
#include "tensor/model_axis.h"
#include "tensor/symmetric_modes.h"

#include <boost/test/unit_test.hpp>

#include <cmath>
#include <numbers>
#include <random>

using namespace holistic;
using std::numbers::pi;

namespace {

using Function = std::function<double(double)>;

Window points_of(const Axis &axis) {
  return between(0, axis.n_points(Form::grid_value));
}

/// The product with a function's values at these fractions of each element.
Block product(const Axis &axis, const Factor *factor, const std::vector<double> &fractions, const Function &f,
              Window rows) {
  const SamplePoints points{{axis}, {{fractions, {0.}, {0.}}}};
  Block in(Box(factor->needs(rows)), points.phases()), out(Box(rows), {factor->n_phases(), 1, 1});
  for_each_point(in.elements(), [&](const GridPoint &element) {
    for (std::size_t phase = 0; phase < fractions.size(); ++phase)
      *in.at(element, {phase, 0, 0}) = f(points.position(0, element[0], phase));
  });
  factor->apply(0, in, out, out.elements());
  return out;
}

double largest_error(const Axis &axis, const Block &values, const std::vector<double> &fractions,
                     const Function &exact) {
  double largest = 0;
  for_each_point(values.elements(), [&](const GridPoint &element) {
    for (std::size_t phase = 0; phase < fractions.size(); ++phase) {
      const double x = axis.low + (double(element[0]) + fractions[phase]) * axis.spacing();
      const double error = std::abs(*values.at(element, {phase, 0, 0}) - exact(x));
      BOOST_TEST_REQUIRE(std::isfinite(error));
      largest = std::max(largest, error);
    }
  });
  return largest;
}

Function sine(int order) {
  return [order](double x) { return std::pow(2 * pi, order) * std::sin(2 * pi * x + 0.4 + order * pi / 2); };
}

double order_of(const std::function<double(std::int64_t)> &error) {
  return std::log2(error(24) / error(48));
}

/// The largest error of u'' = f between walls, with the value given on the left and the gradient on the
/// right.
double poisson_error(std::int64_t n, bool by_midpoints) {
  const ModelAxis model(int(n), 3);
  const double h = 1. / double(n);
  Eigen::MatrixXd matrix =
      by_midpoints ? model.midpoint_divergence() * model.midpoint_gradient() : model.derivative(2);
  const Eigen::VectorXd x = Eigen::VectorXd::LinSpaced(n + 1, 0, 1);
  Eigen::VectorXd load = h * h * x.unaryExpr(sine(2));
  load(n) -= h * sine(1)(1) / model.weights()(n);
  load -= matrix.col(0) * sine(0)(0);
  const SymmetricModes modes(matrix.bottomRightCorner(n, n), model.weights().tail(n));
  const Eigen::VectorXd u = modes.to_values * (modes.to_modes * load.tail(n)).cwiseQuotient(modes.rates);
  return (u - x.tail(n).unaryExpr(sine(0))).cwiseAbs().maxCoeff();
}

} // namespace

BOOST_AUTO_TEST_CASE(the_derived_evolution_is_the_centred_difference) {
  AxisFactors factors({0, 10, 10}, 3);
  const std::array exact{-49. / 18, 3. / 2, -3. / 20, 1. / 90};
  const Factor::Row &row = factors.difference(2)->interior_row();
  BOOST_TEST_REQUIRE(row.size() == 7U);
  for (const Factor::Tap &tap : row)
    BOOST_TEST(tap.weight == exact.at(std::abs(tap.distance)), boost::test_tools::tolerance(1e-13));
  BOOST_TEST(factors.radius(2, false) == 272. / 45, boost::test_tools::tolerance(1e-13));
}

BOOST_AUTO_TEST_CASE(periodic_factors_have_order_twice_the_width) {
  const std::vector<double> nodes{0}, middle{0.5}, two = equal_fractions(2),
                                                   gauss = gauss_quadrature(4).points;
  for (const int width : {1, 2, 3}) {
    const auto expect = [&](const char *name, const std::function<const Factor *(AxisFactors &)> &factor,
                            const std::vector<double> &from, const std::vector<double> &to, int derivative) {
      const double order = order_of([&](std::int64_t n) {
        const Axis axis{0, 1, n};
        AxisFactors factors(axis, width);
        return largest_error(axis, product(axis, factor(factors), from, sine(0), points_of(axis)), to,
                             sine(derivative));
      });
      BOOST_TEST(order > 2 * width - 0.2, name << derivative << " at width " << width << ": " << order);
    };
    for (const int d : {1, 2, 3, 4})
      expect(
          "difference ", [d](AxisFactors &f) { return f.difference(d); }, nodes, nodes, d);
    for (const int d : {0, 1}) {
      expect(
          "field ", [&](AxisFactors &f) { return f.field(two, d); }, nodes, two, d);
      expect(
          "midpoints ", [d](AxisFactors &f) { return f.at_midpoints(d); }, nodes, middle, d);
      expect(
          "projection ", [d](AxisFactors &f) { return f.projection(2, d); }, two, nodes, d);
    }
    expect(
        "divergence ", [](AxisFactors &f) { return f.midpoint_divergence(); }, middle, nodes, 1);
    expect(
        "Gauss projection ", [](AxisFactors &f) { return f.gauss_projection(4); }, gauss, nodes, 0);
  }
}

BOOST_AUTO_TEST_CASE(diffusion_between_walls_is_of_fourth_order) {
  for (const bool by_midpoints : {false, true})
    BOOST_TEST(order_of([&](std::int64_t n) { return poisson_error(n, by_midpoints); }) > 3.8);
}

BOOST_AUTO_TEST_CASE(diffusion_between_walls_conserves_and_only_decays_on_every_grid) {
  for (const std::int64_t n : {1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 24, 64, 65, 90})
    for (const int width : {1, 2, 3})
      BOOST_TEST_CONTEXT(n << " elements at width " << width) {
        const Axis axis{0, double(n), n, false};
        AxisFactors factors(axis, width);
        const auto dense = [](const Factor *factor, std::int64_t n_rows, std::int64_t n_columns) {
          Eigen::MatrixXd matrix = Eigen::MatrixXd::Zero(n_rows, n_columns);
          for (std::int64_t i = 0; i < n_rows; ++i)
            for (const Factor::Tap &tap : factor->row(i))
              matrix(i, i + tap.distance) += tap.weight;
          return matrix;
        };
        const Eigen::VectorXd weights =
            Eigen::VectorXd::NullaryExpr(n + 1, [&](Eigen::Index i) { return factors.weight(i); });
        BOOST_TEST(weights.minCoeff() > 0.2);
        BOOST_TEST(std::abs(weights.sum() - double(n)) < 1e-12);
        for (const bool by_midpoints : {false, true}) {
          const Eigen::MatrixXd g = by_midpoints ? dense(factors.midpoint_divergence(), n + 1, n) *
                                                       dense(factors.at_midpoints(1), n, n + 1)
                                                 : dense(factors.difference(2), n + 1, n + 1);
          const Eigen::MatrixXd weak = weights.asDiagonal() * g;
          BOOST_TEST((weak - weak.transpose()).cwiseAbs().maxCoeff() < 1e-12);
          BOOST_TEST(weak.colwise().sum().cwiseAbs().maxCoeff() < 1e-12);
          // Only the constant stays, and the next mode decays at about (π/n)².
          const Eigen::VectorXd rates = SymmetricModes(g, weights).rates;
          BOOST_TEST(std::abs(rates(n)) < 1e-12);
          BOOST_TEST(std::abs(rates(n - 1) * std::pow(double(n) / pi, 2) + 1) < 0.7 / double(n));
          BOOST_TEST(-rates(0) <= factors.radius(2, by_midpoints) * (1 + 1e-9));
        }
      }
}

BOOST_AUTO_TEST_CASE(a_projection_keeps_the_mass_at_every_point) {
  const Quadrature rule = gauss_quadrature(4);
  for (const std::int64_t n : {1, 3, 4, 7, 8, 11, 70}) {
    const Axis axis{0, double(n), n, false};
    AxisFactors factors(axis, 3);
    Eigen::MatrixXd masses = Eigen::MatrixXd::Zero(n, 4);
    for (std::int64_t i = 0; i <= n; ++i)
      for (const Factor::Tap &tap : factors.gauss_projection(4)->row(i))
        masses(i + tap.distance, Eigen::Index(tap.phase)) +=
            factors.weight(i) * tap.weight / rule.weights[tap.phase];
    BOOST_TEST((masses.array() - 1).abs().maxCoeff() < 1e-12);
  }
}

BOOST_AUTO_TEST_CASE(diffusion_factors_damp_a_mode_at_its_exact_rate) {
  const std::vector<double> seen{0, 0.3};
  const Axis axis{0, 1, 16, false};
  AxisFactors factors(axis, 3);
  constexpr double time = 0.7;
  const auto mode = [&](double k, double t) -> Function {
    return [=](double x) { return std::sin(k * x) * std::exp(-std::pow(k * axis.spacing(), 2) * t); };
  };
  const Block exact = product(axis, factors.exact_diffusion(time, {true, false}, 6, seen),
                              gauss_quadrature(6).points, mode(7.5 * pi, 0), between(0, 16));
  BOOST_TEST(largest_error(axis, exact, seen, mode(7.5 * pi, time)) < 1e-5);
  const Block closure = product(axis, factors.closure_diffusion(time, {true, false}, seen), {0},
                                mode(1.5 * pi, 0), between(0, 16));
  BOOST_TEST(largest_error(axis, closure, seen, mode(1.5 * pi, time)) < 1e-3);
}

BOOST_AUTO_TEST_CASE(a_product_is_the_triple_sum_and_the_same_bytes_in_any_tiles) {
  const std::vector<Axis> axes{{0, 1, 75, false}, {0, 2, 6}, {0, 3, 9, false}};
  AxisFactors x(axes[0], 3), y(axes[1], 2), z(axes[2], 3);
  const std::vector<double> two = equal_fractions(2);
  std::mt19937 random(3);
  for (const bool projects : {false, true}) {
    const TensorProduct tensor = projects
                                     ? TensorProduct{{x.projection(2, 1), y.projection(2), z.projection(2)}}
                                     : TensorProduct{{x.field(two, 0), y.difference(2), z.field(two, 1)}};
    const Box all = elements_of(axes);
    Block in(tensor.needs(all), projects ? Phases{2, 2, 2} : Phases{1, 1, 1});
    for (double &value : in.values())
      value = std::normal_distribution()(random);
    Block whole(all, projects ? Phases{1, 1, 1} : Phases{2, 1, 2}), tiled = whole;
    tensor.apply(in, whole, all);
    for_each_tile(all, {13, 4, 2}, [&](const Box &tile) {
      Block part(tensor.needs(tile), in.phases()), result(tile, whole.phases());
      copy_overlap(in, part);
      tensor.apply(part, result, tile);
      add_overlap(1, result, tiled);
    });
    BOOST_TEST(std::ranges::equal(whole.values(), tiled.values()));
    for_each_point(Box({0, 75}, {2, 1}, {0, 9}), [&](const GridPoint &at) {
      const Phases phase{whole.phases()[0] - 1, 0, 0};
      double sum = 0;
      for (const Factor::Tap &a : tensor.factors[0]->row(at[0], phase[0]))
        for (const Factor::Tap &b : tensor.factors[1]->row(at[1]))
          for (const Factor::Tap &c : tensor.factors[2]->row(at[2]))
            sum += a.weight * b.weight * c.weight *
                   *in.at({at[0] + a.distance, at[1] + b.distance, at[2] + c.distance},
                          {a.phase, b.phase, c.phase});
      BOOST_TEST_REQUIRE(std::abs(*whole.at(at, phase) - sum) < 1e-11);
    });
  }
}
