#pragma once

#include "problem/problem.h"

namespace holistic {

/// Warnings of what is valid but probably not meant, whatever the scheme: a field that is not periodic, or
/// noise without a limit on fine grids. The same on every rank.
std::vector<std::string> likely_mistakes(const Problem &problem);

} // namespace holistic
