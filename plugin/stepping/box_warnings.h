#pragma once

#include "schemes/box_problem.h"

#include <string>
#include <vector>

namespace holistic {

/// Likely slips, and structure that no grid nearby would show. The same on every rank.
std::vector<std::string> warnings_of(const BoxProblem &problem);

} // namespace holistic
