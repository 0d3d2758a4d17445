#pragma once

#include "problem/coefficients.h"

namespace holistic {

/// A scheme of second order that makes no new extremes, however coarse the grid. Diffusion is differenced
/// through Kirchhoff's integral of D(u), so D may vanish. Advection has limited slopes and a local
/// Lax–Friedrichs flux. `u` points at a point's value, or at the cell to the right of a face, and is read two
/// places to each side.
class MonotoneScheme {
public:
  static constexpr int radius = 2;

  MonotoneScheme(const Pde &pde, double spacing);

  /// The unforced rate at a grid point.
  double rate(const double *u) const;
  /// The same at an end where u_x is `slope`. The domain lies in the direction `inwards`, which is ±1.
  double rate_at_end(const double *u, int inwards, double slope) const;

  /// The flux of a conservation law through a face.
  double flux(const double *u) const;
  /// The same at an end where u is `value`, given the value of the cell inside.
  double flux_at_wall(double cell, int inwards, double value) const;

private:
  double advective_flux(double left, double right) const;
  double limited_advective_flux(const double *u) const;
  /// ∫ max(D, 0) du.
  double kirchhoff_difference(double from, double to) const;
  double rest_of_rate(const double *u, double behind, double ahead) const;
  double rest_of_flux(double left, double right, double distance) const;

  double spacing;
  Coefficients terms;
  Univariate kirchhoff;
  /// ∫ c du.
  Univariate carried;
  std::vector<double> zeros_of_diffusivity;
  /// The flux's terms of higher degree in u_x.
  FieldPolynomial nonlinear_flux;
};

} // namespace holistic
