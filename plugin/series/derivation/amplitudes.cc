#include "series/derivation/amplitudes.h"

#include "support/quadrature.h"

#include <Eigen/LU>

#include <cmath>
#include <numbers>

namespace holistic {

namespace {

using std::numbers::pi;

/// The integral of a smooth function with this wavenumber, to rounding.
double integrate(const std::function<double(double)> &f, double from, double to, double wavenumber) {
  static const Quadrature rule = gauss_quadrature(16);
  const int n_panels = 1 + static_cast<int>(std::abs(to - from) * wavenumber / 12);
  const double length = (to - from) / n_panels;
  double sum = 0;
  for (int panel = 0; panel < n_panels; ++panel)
    for (std::size_t q = 0; q < rule.points.size(); ++q)
      sum += rule.weights[q] * f(from + (panel + rule.points[q]) * length);
  return sum * length;
}

std::function<double(double)> adjoint_weight(Shape mode, Projection projection) {
  if (projection == Projection::half_element)
    return [mode](double xi) { return std::abs(xi) < 0.5 ? mode(xi) : 0; };
  if (!mode.sine)
    return [mode](double xi) { return (1 - std::abs(xi)) * mode(xi); };
  if (mode.power == 0)
    return mode;
  return [mode](double xi) { return std::sin(mode.wavenumber * pi * std::abs(xi)); };
}

/// The parts must share their points.
Functional combination(const std::vector<Functional> &parts, const std::vector<double> &weights) {
  Functional sum{.points = parts.front().points};
  for (Functional::Point &point : sum.points)
    point.weight = 0;
  std::vector<std::pair<double, std::function<double(double)>>> densities;
  for (std::size_t i = 0; i < parts.size(); ++i) {
    for (std::size_t p = 0; p < sum.points.size(); ++p)
      sum.points[p].weight += weights[i] * parts[i].points[p].weight;
    if (parts[i].weight && std::abs(weights[i]) > 1e-13) {
      densities.emplace_back(weights[i], parts[i].weight);
      sum.wavenumber = std::max(sum.wavenumber, parts[i].wavenumber);
    }
  }
  if (!densities.empty())
    sum.weight = [densities](double xi) {
      double value = 0;
      for (const auto &[scale, density] : densities)
        value += scale * density(xi);
      return value;
    };
  return sum;
}

/// The same number, taken from φ instead of from its integral Φ(ξ) − Φ(0).
Functional on_derivative(const Functional &functional) {
  const auto weight = [functional](double xi) {
    const double end = xi > 0 ? 1 : -1;
    const double middle = std::abs(xi) < 0.5 ? end / 2 : xi;
    return integrate(functional.weight, xi, middle, functional.wavenumber) +
           integrate(functional.weight, middle, end, functional.wavenumber);
  };
  return {.weight = weight, .wavenumber = functional.wavenumber + 1};
}

} // namespace

double value_of(const Functional &functional, const ShapeSum &shape, ElementPart extent) {
  const double from = extent == ElementPart::right_half ? 0 : -1;
  const double to = extent == ElementPart::left_half ? 0 : 1;
  double value = 0;
  for (const auto &[position, weight] : functional.points)
    if (from <= position && position <= to)
      value += weight * evaluate(shape, position);
  double wavenumber = functional.wavenumber;
  for (const ShapeTerm &term : shape)
    wavenumber = std::max(wavenumber, functional.wavenumber + term.shape.wavenumber * pi + term.shape.power);
  const auto integrand = [&](double xi) { return functional.weight(xi) * evaluate(shape, xi); };
  for (int quarter = 0; functional.weight && quarter < 2 * (to - from); ++quarter)
    value += integrate(integrand, from + quarter / 2., from + (quarter + 1) / 2., wavenumber);
  return value;
}

std::vector<Functional> adjoint_modes(const Specification &specification) {
  const int r = specification.refinement;
  std::vector<Functional> adjoints;
  for (const Shape mode : element_modes(specification)) {
    const std::function<double(double)> weight = adjoint_weight(mode, specification.projection);
    Functional &adjoint = adjoints.emplace_back();
    if (r == 0)
      adjoint = {.weight = weight, .wavenumber = mode.wavenumber * pi + 1};
    for (int i = 1 - r; i < r; ++i) {
      const double xi = static_cast<double>(i) / r;
      adjoint.points.push_back({xi, weight(xi) / r});
    }
  }
  return adjoints;
}

std::vector<std::vector<double>> biorthogonalise(const std::vector<Functional> &adjoints,
                                                 const std::vector<Shape> &modes, ElementPart extent) {
  const Eigen::Index n = std::ssize(modes);
  Eigen::MatrixXd gram(n, n);
  for (Eigen::Index i = 0; i < n; ++i)
    for (Eigen::Index j = 0; j < n; ++j)
      gram(i, j) = value_of(adjoints.begin()[i], {{modes.begin()[j], 1}}, extent);
  const Eigen::MatrixXd inverse = gram.inverse();
  std::vector<std::vector<double>> rows;
  for (const auto &row : inverse.rowwise())
    rows.emplace_back(row.begin(), row.end());
  return rows;
}

std::vector<Functional> amplitude_functionals(const Specification &specification) {
  const bool conservative = specification.form == Form::finite_volume;
  const std::vector<Functional> adjoints = adjoint_modes(specification);
  std::vector<Functional> functionals;
  for (const std::vector<double> &row :
       biorthogonalise(adjoints, element_modes(specification), ElementPart::whole)) {
    const Functional amplitude = combination(adjoints, row);
    functionals.push_back(conservative ? on_derivative(amplitude) : amplitude);
  }
  if (conservative)
    functionals.push_back(Functional::cell_average());
  return functionals;
}

} // namespace holistic
