#pragma once

#include "frontends/deal_ii/mesh/mesh_model.h"
#include "reduction/trial_runs.h"

#include <holistic/error_estimate.h>

namespace holistic {

// What a program is told of its CoarseModel's error. Both are collective.

/// Returns whether a trial until `end` was sound. Throws AccuracyError if it was not within the accuracy, and
/// without one warns if it was far off. One that fails only warns, as the model may be sound for as long as
/// the program needs it.
bool judge(const Trial &trial, const MeshModel &model, double end, std::optional<double> accuracy,
           const std::string &advice);

/// The error of a state's field at time `end`, however it was stepped.
ErrorEstimate residual_estimate(ReducedSystem &system, const MeshModel &model, double end,
                                std::span<const double> state);

} // namespace holistic
