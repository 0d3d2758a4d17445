#pragma once

#include "stepping/stepper.h"

namespace holistic {

/// About the longest step for which advection and reaction can be explicit while diffusion is implicit.
double imex_stability_limit(Scheme &scheme, double t, std::span<const double> u);

/// The embedded pair of Cash and Karp, of order 5.
std::unique_ptr<Stepper> make_adaptive_stepper(Scheme &scheme, const Problem &problem,
                                               const SteppingOptions &options);

/// Kennedy and Carpenter's additive method of order 4, with the scheme's linear part implicit.
std::unique_ptr<Stepper> make_imex_stepper(Scheme &scheme, const Problem &problem,
                                           const SteppingOptions &options);

/// The implicit half of that method alone, with Newton's iteration on the scheme's Jacobian.
std::unique_ptr<Stepper> make_implicit_stepper(Scheme &scheme, const Problem &problem,
                                               const SteppingOptions &options);

} // namespace holistic
