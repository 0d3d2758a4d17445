#pragma once

#include "problem/problem.h"

#include <holistic/plugin_parameters.h>

namespace holistic {

/// Reads `measures`, once the domain has been read.
std::vector<Measure> read_measures(Parameters &root, const Problem &outline);

} // namespace holistic
