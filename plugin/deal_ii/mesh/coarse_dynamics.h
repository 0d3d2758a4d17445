#pragma once

#include "deal_ii/mesh/coarse_system.h"
#include "stepping/dynamics.h"

namespace holistic {

/// With the data surveyed over these times. The system must outlive it. Collective.
std::shared_ptr<const Dynamics> dynamics_of(CoarseSystem &system, Interval times);

} // namespace holistic
