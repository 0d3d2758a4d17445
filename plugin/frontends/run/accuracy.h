#pragma once

// What a run says of its error.

#include "frontends/parameters/setup.h"
#include "session/simulation.h"

namespace holistic {

/// For the log: the estimate, or why there is none.
std::string describe(const ErrorEstimate &estimate);

/// For a run that keeps its grid: where and when the error is large, and what to change; or nothing if it is
/// not.
std::optional<std::string> error_warning(const Setup &setup, const Simulation &simulation);

/// Such as "1.2%".
std::string percent(double share);

} // namespace holistic
