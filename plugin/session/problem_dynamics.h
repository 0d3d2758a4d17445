#pragma once

#include "schemes/construction.h"
#include "stepping/dynamics.h"

namespace holistic {

/// Of a scheme that the construction has made for the problem. All three must outlive the result.
Dynamics dynamics_of(const Problem &problem, const Construction &construction, Scheme &scheme);

} // namespace holistic
