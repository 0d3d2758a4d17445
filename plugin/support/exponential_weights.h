#pragma once

namespace holistic {

/// For a step of dc/dt = −λc + F(t), with z = −λ × step. If F is a parabola through its values at the start,
/// the middle and the end, then c becomes decay × c + first × F₀ + 2 middle × F½ + last × F₁. A constant F
/// adds half_step × F in half of the step.
struct ExponentialWeights {
  ExponentialWeights(double z, double step);
  double half_decay, decay, half_step, first, middle, last;
};

} // namespace holistic
