#pragma once

#include "media/scheme.h"

namespace holistic {

/// A ResidualCheck that watches a run on a medium, and measures its errors as the frames show them. With
/// `refines` its lattice is twice as fine as the run's, so that the error of that counts too. The scheme and
/// the state must outlive it. Collective.
std::unique_ptr<FineCheck> lattice_check(MediumScheme &scheme, std::span<const double> u, bool refines);

} // namespace holistic
