#pragma once

#include "stepping/stepper.h"

namespace holistic {

/// The Runge–Kutta–Chebyshev method of second order (Sommeijer, Shampine and Verwer, 1997). With s stages it
/// is stable for rates of decay up to 0.65 s² in a step. So stiff diffusion of any kind costs only the root
/// of its stiffness, and needs no solver.
extern const TimeMethod chebyshev_method;

/// About what a whole run by it would cost, in steps of classical Runge–Kutta.
double cost_of_chebyshev_run(const SpectralBounds &bounds, const RateTraits &traits,
                             const SteppingOptions &options);

} // namespace holistic
