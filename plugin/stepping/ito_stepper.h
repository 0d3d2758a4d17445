#pragma once

#include "stepping/stepper.h"

namespace holistic {

/// For noise in Itô's sense. Each step is half a step without the forcing, a kick of the forcing at the state
/// that is reached, and another such half. The kick does not feel its own noise, and so has no mean.
std::unique_ptr<Stepper> make_ito_stepper(Scheme &scheme, const Problem &problem,
                                          const SteppingOptions &options);

} // namespace holistic
