#pragma once

#include "schemes/ode_system.h"

namespace holistic {

/// Whether a system has come to rest as far as double precision can tell, and will stay so until the time
/// `until`. It has just gone from `before` to `u` over the times `latest`. Each rate must be no more than its
/// own rounding, and the state must have moved far less than that would take it. Collective.
bool has_settled(OdeSystem &system, Interval latest, std::span<const double> before,
                 std::span<const double> u, double until);

} // namespace holistic
