#pragma once

#include <array>
#include <vector>

namespace holistic {

/// An exponential step of M a′ = −K a + F(t) by solves with one matrix M + γK, for a symmetric K. With
/// Z = (M + γK)⁻¹ and X = 2ZM − I, whose spectrum lies in (−1, 1], the step adds
///
///     Σ Tₖ(X) Z (c₀ₖ (F₀ − K a) + c₁ₖ (F½ − F₀) + c₂ₖ (F₁ − F₀)).
///
/// Those Chebyshev series interpolate the exact weights for a parabola F. So the step has the same accuracy
/// at every rate, however long it is, and is exact at the rates 0 and ∞.
struct RationalStep {
  /// It keeps the γ of the last step if that costs few more solves. Before the first, that is 0.
  RationalStep(double step, double last_scale, double tolerance);

  double step, scale;
  std::vector<std::array<double, 3>> coefficients;
};

} // namespace holistic
