#pragma once

#include "series/closure/closure.h"

namespace holistic {

/// Roughly how many terms the derivation will hold.
double estimated_n_terms(const Specification &specification);

/// The terms in the largest forced order, extrapolated from quick derivations with few modes. It is zero for
/// a closure that has few modes itself.
double tried_size_of_largest_order(const Specification &specification);

/// Throws InputError, with the estimate, if the derivation would pass a limit on its size.
void require_affordable(const Specification &specification);

/// Constructs the field and the evolution. The result does not depend on earlier calls.
Closure derive(const Specification &specification);

} // namespace holistic
