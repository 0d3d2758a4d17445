#pragma once

#include "frontends/deal_ii/mesh/mesh_model.h"
#include "reduction/trial_runs.h"

#include <holistic/error_estimate.h>

namespace holistic {

// What a program is told of its CoarseModel's error. Both are collective.

/// Warns if a trial until `end` was far off or failed, and returns whether it did. One that fails is no
/// error, as the model may be sound for as long as the program needs it.
bool warns_of(const Trial &trial, const MeshModel &model, double end, const std::string &advice);

/// The error of a state's field at time `end`, however it was stepped.
ErrorEstimate residual_estimate(ReducedSystem &system, const MeshModel &model, double end,
                                std::span<const double> state);

} // namespace holistic
