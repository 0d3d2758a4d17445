#pragma once

#include "stepping/stepper.h"

namespace holistic {

/// Replaces a state by the steady one that it leads to, with the data as they are at time t. `long_time` is
/// far longer than diffusion takes to cross the domain. Collective.
///
/// Unless the system can solve for that by itself, this is pseudo-transient continuation: linearised steps of
/// backward Euler, which grow until they are Newton's. So it keeps whatever the equations conserve.
///
/// Throws RunError if the sources do not balance, and Breakdown if it finds no steady state for another
/// cause.
void settle(OdeSystem &system, const RateTraits &traits, double t, double long_time, std::span<double> u);

/// One step of any length, which ends on that state.
extern const TimeMethod steady_method;

} // namespace holistic
