#pragma once

#include "schemes/media/medium_scheme.h"
#include "stepping/fine_check.h"

namespace holistic {

/// Finds the error e of a run on a medium from its residual r on a lattice: M e′ = −K e + N′e + r, by a few
/// backward Euler steps. With `refines` that lattice is twice as fine as the run's, so its own error counts
/// too. The scheme and the state must outlive it. Collective.
std::unique_ptr<FineCheck> lattice_check(MediumScheme &scheme, const MediumOptions &options,
                                         std::span<const double> u, double end, bool refines);

} // namespace holistic
