#pragma once

#include "deal_ii/mesh/coarse_system.h"

namespace holistic {

/// The system of some data, which must outlive it. The memories of the data cannot foresee what a reaction
/// makes of them. So it is run over their duration, and the errors that this shows become memories too. It
/// warns if the last such trial is still far off. Collective.
std::unique_ptr<CoarseSystem> tried_system(const FineData &data,
                                           const std::shared_ptr<const ComputedClosure> &closure);

/// Tries a system until a later time, and returns whether it had to warn. Collective.
bool warns_of_longer_run(CoarseSystem &system, double end);

} // namespace holistic
