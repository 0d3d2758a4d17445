#pragma once

#include "series/lowering/lowering.h"

namespace holistic {

/// The stencil of g. Its first drive is not an input, but a source that is added to the rate afterwards: the
/// cell average of the forcing, or in grid-value form the terms without unknowns.
LoweredClosure lower_evolution(const Specification &specification, const Polynomial &evolution,
                               const Lowering &lowering);

/// The stencils that a run of this closure spends its time in, unforced and forced, with stand-in constants.
std::vector<Stencil> hot_stencils(const Closure &closure, double coupling = 1);

} // namespace holistic
