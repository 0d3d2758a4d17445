#pragma once

#include "stepping/stepper.h"

namespace holistic {

/// Spectral bounds are estimates, and the state changes during a step.
inline constexpr double step_safety_factor = 0.9;

/// The longest step for which classical Runge–Kutta is stable on such a spectrum.
double rk4_stability_limit(const SpectralBounds &bounds);

/// The longest step that follows the forcing's steady changes in time, such as those of waves.
double forcing_step_limit(const Problem &problem, const SteppingOptions &options);

/// The times at which white noise takes a new value.
class NoiseClock {
public:
  NoiseClock(const Problem &problem, const Scheme &scheme);

  /// The longest step up to this one that divides the noise's own.
  double fitted(double step) const;
  /// Splits a step where the noise jumps, and calls visit(start, length, end) for each part.
  void for_each_tick(double t, double step, double end,
                     const std::function<void(double, double, double)> &visit) const;

private:
  /// The noise's own step, and the part of it on which the scheme holds it constant. Both are zero without
  /// noise.
  double noise = 0;
  double tick = 0;
};

std::unique_ptr<Stepper> make_rk4_stepper(Scheme &scheme, const Problem &problem,
                                          const SteppingOptions &options);

/// Runge–Kutta with the noise held constant over each of its steps, which converges to the Stratonovich
/// solution (Wong and Zakai). A scheme with an exponential step takes that.
std::unique_ptr<Stepper> make_stochastic_stepper(Scheme &scheme, const Problem &problem,
                                                 const SteppingOptions &options);

/// Takes the ExponentialStep that the scheme offers.
std::unique_ptr<Stepper> make_exponential_stepper(Scheme &scheme, const Problem &problem,
                                                  const SteppingOptions &options);

} // namespace holistic
