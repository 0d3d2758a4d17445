#pragma once

#include <functional>
#include <vector>

namespace holistic {

/// A number that a scheme takes from a field f on an element, with ξ = (x − X_j)/H:
///     ∫ weight(ξ) f(ξ) dξ over |ξ| < 1, plus Σ point.weight f(point.position).
struct Functional {
  struct Point {
    double position;
    double weight;
  };

  /// Smooth except at multiples of ½. Empty means zero.
  std::function<double(double)> weight{};
  /// The weight's largest wavenumber in ξ, or for a polynomial its degree. Quadrature must resolve it.
  double wavenumber = 0;
  std::vector<Point> points{};

  static Functional value_at(double position) { return {.points = {{position, 1}}}; }
  /// The average over [X_j, X_{j+1}].
  static Functional cell_average() {
    return {.weight = [](double xi) { return xi > 0 ? 1. : 0.; }};
  }
  static Functional hat_average() {
    return {.weight = [](double xi) { return xi > 0 ? 1 - xi : 1 + xi; }, .wavenumber = 1};
  }
};

} // namespace holistic
