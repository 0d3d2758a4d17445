#pragma once

#include "stepping/stepper.h"

namespace holistic {

/// Kennedy and Carpenter's additive method of order 4, with the system's linear part implicit; and the
/// implicit half of that method alone, with Newton's iteration on the system's Jacobian, or else by GMRES
/// with its preconditioner.
extern const TimeMethod imex_method, implicit_method;
/// The embedded pair of Cash and Karp, of order 5.
extern const TimeMethod adaptive_method;

inline bool offers_linear_part(const OdeSystem &system) {
  return system.offers().derivatives || system.offers().stiff_part;
}

/// About the longest step for which advection and reaction can be explicit while diffusion is implicit.
double imex_stability_limit(OdeSystem &scheme, double t, std::span<const double> u);

} // namespace holistic
