#pragma once

#include "deal_ii/mesh/coarse_system.h"

#include <holistic/error_estimate.h>

namespace holistic {

/// The error of a state's field at time `end`, however it was stepped. Collective.
ErrorEstimate residual_estimate(CoarseSystem &system, double end, std::span<const double> state);

} // namespace holistic
