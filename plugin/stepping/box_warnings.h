#pragma once

#include "schemes/box_problem.h"

#include <string>
#include <vector>

namespace holistic {

/// Likely slips, and structure that no grid nearby would show. The same on every rank.
std::vector<std::string> warnings_of(const BoxProblem &problem);

/// Those that hold for any scheme.
std::vector<std::string> periodicity_warnings(const BoxProblem &problem, std::size_t field);
std::vector<std::string> noise_warnings(const BoxProblem &problem);

} // namespace holistic
