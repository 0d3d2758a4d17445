#pragma once

#include "closure/closure.h"

namespace holistic {

/// Roughly how many terms the derivation will hold.
double estimated_n_terms(const Specification &specification);

/// Throws InputError, with the estimate, if the derivation would pass the limit on its size.
void require_affordable(const Specification &specification);

/// Constructs the field and the evolution. The result does not depend on earlier calls.
Closure derive(const Specification &specification);

} // namespace holistic
