#pragma once

#include "data/profile.h"

namespace holistic {

using OpaqueFunction = std::function<double(const Position &, double t)>;

/// The nth of a sequence of places that covers a box evenly, however soon it is cut short.
Position probe_in(const std::vector<Axis> &axes, std::size_t n);

/// The sum of a function's finite values at so many of those, with scattered weights so that nothing cancels.
double sum_at_probes(const OpaqueFunction &function, const std::vector<Axis> &axes, double t,
                     std::size_t n_probes);

/// As function_profile(), once the function has been searched for its events up to time `end`, and for
/// whether it is smooth on the grid. It is steady without that time. It must not vary along a `flat_axis`.
/// Collective.
ProfilePointer surveyed_profile(const OpaqueFunction &function, std::vector<Axis> axes,
                                std::optional<std::size_t> flat_axis, std::optional<double> end,
                                std::vector<double> events, MPI_Comm communicator);

} // namespace holistic
