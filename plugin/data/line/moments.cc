#include "data/line/moments.h"

#include "data/line/wave_bank.h"
#include "support/quadrature.h"

#include <cmath>
#include <numeric>
#include <utility>

namespace holistic {

namespace {

constexpr std::size_t n_gauss_points = 32;

/// The panels for each half interval on which that rule resolves a wavenumber, with 32 degrees to spare.
int n_panels_for(double wavenumber) {
  return 1 + static_cast<int>(wavenumber / 24);
}

double next_legendre(double m, double s, double current, double previous) {
  return ((2 * m + 1) * s * current - m * previous) / (m + 1);
}

/// Calls visit(ξ, weight) for a rule on [from, to], which holds no multiple of ½ inside.
template <typename Visit>
void for_each_gauss_point(double from, double to, int n_panels, Visit visit) {
  static const Quadrature rule = gauss_quadrature(n_gauss_points);
  const double length = (to - from) / n_panels;
  for (int panel = 0; panel < n_panels; ++panel)
    for (std::size_t q = 0; q < n_gauss_points; ++q)
      visit(from + (panel + rule.points[q]) * length, rule.weights[q] * length);
}

/// Filon's rule, by ∫ P_m(s) exp(izs) ds = 2 i^m j_m(z). The Bessel recurrence is stable for m < |z|.
std::complex<double> oscillatory_integral(const Functional &functional, double from, double to,
                                          double kappa) {
  const double z = kappa * (to - from) / 2;
  double previous = std::cos(z) / z;
  double bessel = std::sin(z) / z;
  std::complex<double> turn = std::polar(1., kappa * (from + to) / 2);
  std::complex<double> sum;
  double order = 1;
  for (const double moment : legendre_moments(functional, from, to, n_gauss_points)) {
    sum += order * moment * bessel * turn;
    previous = std::exchange(bessel, order / z * bessel - previous);
    turn *= std::complex(0., 1.);
    order += 2;
  }
  return sum;
}

} // namespace

void legendre_values(double s, std::span<double> values) {
  double previous = 0;
  double current = 1;
  double m = 0;
  for (double &value : values) {
    value = current;
    previous = std::exchange(current, next_legendre(m, s, current, previous));
    ++m;
  }
}

std::vector<double> legendre_moments(const Functional &functional, double from, double to,
                                     std::size_t n_moments) {
  std::vector<double> moments(n_moments);
  std::vector<double> places, weights;
  for (double start = from; functional.weight && start < to;) {
    const double end = std::min(to, (std::floor(2 * start) + 1) / 2);
    for_each_gauss_point(start, end, n_panels_for(2 * (end - start) * functional.wavenumber),
                         [&](double xi, double weight) {
                           places.push_back((2 * xi - from - to) / (to - from));
                           weights.push_back(weight * functional.weight(xi));
                         });
    start = end;
  }
  // The recurrence runs on all places at once, so that no division waits for another.
  std::vector<double> previous(places.size()), current(places.size(), 1.);
  double m = 0;
  for (double &moment : moments) {
    moment = std::inner_product(weights.begin(), weights.end(), current.begin(), 0.);
    for (std::size_t q = 0; q < places.size(); ++q)
      previous[q] = std::exchange(current[q], next_legendre(m, places[q], current[q], previous[q]));
    ++m;
  }
  return moments;
}

std::complex<double> fourier_symbol(const Functional &functional, double kappa) {
  std::complex<double> sum;
  for (const auto &[position, weight] : functional.points)
    sum += weight * std::polar(1., kappa * position);
  if (!functional.weight)
    return sum;

  const int n_panels = n_panels_for(functional.wavenumber);
  const double length = 0.5 / n_panels;
  for (int panel = 0; panel < 4 * n_panels; ++panel) {
    const double from = -1 + panel / (2. * n_panels);
    const double to = -1 + (panel + 1) / (2. * n_panels);
    if (std::abs(kappa) * length / 2 > n_gauss_points)
      sum += oscillatory_integral(functional, from, to, kappa);
    else
      for_each_gauss_point(from, to, n_panels_for(std::abs(kappa) * length), [&](double xi, double weight) {
        sum += weight * functional.weight(xi) * std::polar(1., kappa * xi);
      });
  }
  return sum;
}

} // namespace holistic
