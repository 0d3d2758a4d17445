#pragma once

#include "fine/lattice/medium.h"

namespace holistic {

// The terms of a medium's equations that are evaluated at each stage. Each is null if there is nothing to
// evaluate.

/// Reactions and forcing that does not separate, on the averages over so many parts of each element. With V
/// summed over those beforehand, they never touch the fine lattice.
std::unique_ptr<PointTerms> reactions_of(const Medium &medium, const Amplitudes &amplitudes,
                                         const Phases &counts);

/// What is left of the data on the wall with this name.
std::unique_ptr<PointTerms> wall_terms(const Medium &medium, const Amplitudes &amplitudes,
                                       const std::string &name);

} // namespace holistic
