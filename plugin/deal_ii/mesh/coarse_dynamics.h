#pragma once

#include "deal_ii/mesh/coarse_system.h"
#include "stepping/dynamics.h"

namespace holistic {

/// The system must outlive it.
std::shared_ptr<const Dynamics> dynamics_of(CoarseSystem &system);

} // namespace holistic
