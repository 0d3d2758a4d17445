// Substitutes v and g into Burgers' equation and the coupling conditions, with none of the engine's algebra.

#include "series/derivation/amplitudes.h"
#include "support/closures.h"

#include <boost/test/unit_test.hpp>

#include <cmath>
#include <complex>
#include <random>

using namespace holistic;
using namespace holistic::testing;

namespace {

constexpr int n_elements = 7;
constexpr double frequency = 3;
using State = std::array<double, n_elements>;
using Complex = std::complex<double>;

/// A closure with γ = α = s, on random grid values, under a harmonic forcing of each mode.
class Substitution {
public:
  Substitution(const Closure &closure, double s, double epsilon) : closure(closure), s(s), epsilon(epsilon) {
    std::mt19937 generator(5);
    std::uniform_real_distribution<double> uniform(-1, 1);
    for (int j = 0; j < n_elements; ++j) {
      state[j] = uniform(generator);
      for (std::size_t m = 0; m < modes.size(); ++m)
        amplitudes[j].push_back(std::polar(20., 3 * uniform(generator)));
    }
  }

  double coupling_residual() const {
    double largest = 0;
    for (const int side : {-1, 1})
      largest = std::max(largest, std::abs(evaluate(field(state, 0, 0), side) -
                                           (1 - s) * evaluate(field(state, 0, 0), 0) -
                                           s * evaluate(field(state, side, 0), 0)));
    return largest;
  }

  /// Under forcing, only the part in the retained modes can vanish.
  double equation_residual() const {
    constexpr double h = 2e-5;
    const ShapeSum v = field(state, 0, 0);
    const ShapeSum v_x = derivative(v);
    const ShapeSum v_xx = derivative(v_x);
    const ShapeSum earlier = field(advanced(-h), 0, -h);
    const ShapeSum later = field(advanced(h), 0, h);
    const auto residual = [&](double xi) {
      double value = (evaluate(later, xi) - evaluate(earlier, xi)) / (2 * h) +
                     s * evaluate(v, xi) * evaluate(v_x, xi) - evaluate(v_xx, xi);
      for (std::size_t m = 0; m < modes.size(); ++m)
        value -= epsilon * amplitudes[0][m].real() * modes[m](xi);
      return value;
    };
    double largest = 0;
    if (epsilon == 0)
      for (const double xi : {-1., -0.4, 0.1, 0.8})
        largest = std::max(largest, std::abs(residual(xi)));
    else
      for (const Functional &adjoint : adjoint_modes(closure.specification)) {
        const Functional weighted{[&](double xi) { return adjoint.weight(xi) * residual(xi); }, 30};
        largest = std::max(largest, std::abs(value_of(weighted, {{Shape(), 1}})));
      }
    return largest;
  }

private:
  static Complex gain(Convolution convolution, double omega) {
    return convolution.depth == 0
               ? 1
               : std::pow(Complex(std::pow(convolution.wavenumber * std::numbers::pi, 2), omega),
                          -convolution.depth);
  }

  double value(const Signal &signal, int j, double t) const {
    std::vector<Complex> z;
    for (const auto [convolution, mode, offset] : signal.factors())
      z.push_back(epsilon * amplitudes[(j + offset + 2 * n_elements) % n_elements][mode] *
                  gain(convolution, frequency) * std::polar(1., frequency * t));
    if (z.size() < 2)
      return z.empty() ? 1 : z[0].real();
    return (z[0] * z[1] * gain(signal.outer, 2 * frequency) + z[0] * std::conj(z[1]) * gain(signal.outer, 0))
               .real() /
           2;
  }

  ShapeSum sum(const Series &series, const State &u, int j, double t) const {
    std::map<Shape, double> total;
    for (const auto &[order, polynomial] : series)
      for (const auto &[monomial, coefficient] : polynomial) {
        double term =
            coefficient * std::pow(s, order.coupling + order.nonlinear) * value(monomial.signal, j, t);
        for (const auto [variable, exponent] : monomial.powers)
          if (variable.kind == Variable::Kind::state)
            term *= std::pow(u[(j + variable.offset + 2 * n_elements) % n_elements], exponent);
        total[monomial.shape] += term;
      }
    ShapeSum result;
    for (const auto &[shape, coefficient] : total)
      result.push_back({shape, coefficient});
    return result;
  }

  ShapeSum field(const State &u, int j, double t) const { return sum(closure.interior.field, u, j, t); }

  State advanced(double h) const {
    State u = state;
    for (int j = 0; j < n_elements; ++j)
      u[j] += h * evaluate(sum(closure.interior.evolution, state, j, 0), 0);
    return u;
  }

  const Closure &closure;
  double s;
  double epsilon;
  std::vector<Shape> modes = element_modes(closure.specification);
  State state{};
  std::array<std::vector<Complex>, n_elements> amplitudes;
};

/// Halves s, with ε = `strength` s^`power`.
void check_order(const HolisticOptions &options, double strength, int power, int expected) {
  const Closure closure = derive_for(Burgers{}, options);
  const Substitution coarse(closure, 0.08, strength * std::pow(0.08, power));
  const Substitution fine(closure, 0.04, strength * std::pow(0.04, power));
  const double order = std::log2(coarse.equation_residual() / fine.equation_residual());
  BOOST_TEST((expected - 0.35 < order && order < expected + 0.75),
             "the equation's residual has order " << order << ", not " << expected);
  BOOST_TEST(fine.coupling_residual() <
             std::max(1e-14, coarse.coupling_residual() * std::pow(0.5, expected - 0.35)));
}

} // namespace

BOOST_AUTO_TEST_CASE(unforced_residuals_fall_at_the_stated_order) {
  for (const int total_order : {1, 2, 3, 4})
    check_order({.total_order = total_order}, 0, 0, total_order + 1);
  check_order({.width = 3, .nonlinear_order = 2}, 0, 0, 4);
}

BOOST_AUTO_TEST_CASE(residuals_linear_in_the_forcing_fall_at_the_stated_order) {
  // With ε = s², the linear terms of total order 2 are needed, and the missing αε² is of order 5.
  for (const Projection projection : {Projection::whole_element, Projection::half_element})
    check_order({.highest_mode = 4, .projection = projection, .total_order = 4}, 1, 2, 5);
}

BOOST_AUTO_TEST_CASE(residuals_quadratic_in_the_forcing_fall_at_the_stated_order) {
  for (const Projection projection : {Projection::whole_element, Projection::half_element}) {
    check_order({.forcing_order = 2, .projection = projection, .total_order = 4}, 1, 1, 5);
    check_order({.projection = projection, .total_order = 4}, 1, 1, 3);
  }
}
