#pragma once

#include "stepping/stepper.h"

namespace holistic {

/// Spectral bounds are estimates, and the state changes during a step.
inline constexpr double step_safety_factor = 0.9;

/// The longest step for which classical Runge–Kutta is stable on such a spectrum.
double rk4_stability_limit(const SpectralBounds &bounds);

/// The longest step that follows the forcing's changes in time.
double forcing_step_limit(const Problem &problem);

std::unique_ptr<Stepper> make_rk4_stepper(Scheme &scheme, const Problem &problem,
                                          const SteppingOptions &options);

/// Runge–Kutta with the noise held constant over each of its steps, which converges to the Stratonovich
/// solution (Wong and Zakai). A scheme with an exponential step takes that, and must hold the noise itself.
std::unique_ptr<Stepper> make_stochastic_stepper(Scheme &scheme, const Problem &problem,
                                                 const SteppingOptions &options);

/// Calls the scheme's own exponential_step().
std::unique_ptr<Stepper> make_exponential_stepper(Scheme &scheme, const Problem &problem,
                                                  const SteppingOptions &options);

} // namespace holistic
