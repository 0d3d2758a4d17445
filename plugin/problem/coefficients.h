#pragma once

#include "formulas/polynomial_range.h"

namespace holistic {

/// The extremes of an equation's coefficients while the state stays within a range.
struct CoefficientBounds {
  double diffusivity = 0;
  /// |∂/∂u_x| of the terms besides the diffusion, and the part of it that the slopes make.
  double speed = 0;
  double speed_from_slopes = 0;
  /// The speed over D(u), which times H is the cell Reynolds number.
  double speed_over_diffusivity = 0;
  /// |r′(u)|, where the reaction r includes a forcing that the field multiplies.
  double reaction_rate = 0;
  /// The rate that a step must resolve to follow the reaction: |r′|, or √|r r″| where that is more.
  double reaction_pace = 0;
  /// The most that the reaction makes a small change grow.
  double growth_rate = 0;
};

/// An equation's right side by the roles of its terms: diffusion − c(u) u_x + r(u) + rest + p(u) φ.
struct Coefficients {
  explicit Coefficients(const Pde &pde);

  CoefficientBounds within(const StateRange &range) const;
  /// p′(u) φ.
  Interval forced_rate(const StateRange &range) const { return factor_slope(range.value) * range.forcing; }

  Univariate diffusivity;
  /// Whether the diffusion is (D u_x)_x, and not D u_xx.
  bool is_divergence = true;
  Univariate speed;
  Univariate reaction;
  Univariate reaction_rate;
  Univariate reaction_curvature;
  Univariate factor;
  Univariate factor_slope;
  Univariate factor_curvature;
  /// Terms such as u_x², and bounds on their derivatives by u_x and by u_xx.
  FieldPolynomial rest;
  SizeBound rest_speed;
  SizeBound rest_diffusivity;
};

} // namespace holistic
