#pragma once

#include "problem/problem.h"

namespace holistic {

/// The profiles of a field's data that a medium keeps, each with a value for every cell.
double n_loads_of(const Problem &problem, std::size_t field);

/// About how many global modes would hold the solution, for the field that needs most. It is infinite unless
/// each field has only a diffusion, a decay, and data that are profiles times signals.
double n_modes_of(const Problem &problem);

} // namespace holistic
