#pragma once

#include "problem/problem.h"

namespace holistic {

/// Why a problem has no steady state whatever its equations do, if that is so.
std::optional<std::string> why_never_steady(const Problem &problem);

/// The steady problem with the data as they are at t = 0, and without white noise. Throws ProblemError if a
/// forcing cannot be held still.
Problem frozen_at_start(Problem problem);

} // namespace holistic
