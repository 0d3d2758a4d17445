#pragma once

#include "support/functional.h"

#include <map>

namespace holistic {

// One level of a lattice hierarchy keeps the leading order of the derived closure, which has the fine
// lattice's form again: the paper's equation (6) for the lattice (5). Both maps below come from that closure.

/// The lattice points to a spacing of the coarsest level. Throws InputError beyond the limits.
int points_per_element(int refinement, int levels);

/// The weight of the fine forcing at each offset from a coarse point, in the coarse forcing there.
std::map<int, double> restriction_weights(int refinement);

/// For each fine point of [X_j, X_{j+1}), the weight of the coarse value at each offset from j.
std::vector<std::map<int, double>> prolongation_weights(int refinement);

/// Functionals of the last level's forcing, as functionals of the finest lattice's.
std::vector<Functional> through_finer_levels(std::vector<Functional> functionals, int refinement, int levels);

} // namespace holistic
