#pragma once

#include "stepping/stepper.h"

namespace holistic {

/// By the options' method, or else the one that is likely to be cheapest from the initial state `u`. Throws
/// InputError if the method does not suit the system.
std::unique_ptr<Stepper> make_stepper(OdeSystem &system, const RateTraits &traits,
                                      const SteppingOptions &options, std::span<const double> u);

} // namespace holistic
