#pragma once

// Several fields at a time, for a space with no sparse part, a symmetric K and a diagonal M. The time goes to
// reading the memories, which these do once for them all. Both functions are collective.

#include "reduction/computed/reduced_space.h"

namespace holistic {

/// Adds to each field the memories times its column of amplitudes.
void add_memories(const ReducedSpace &space, const Eigen::MatrixXd &amplitudes,
                  std::span<Eigen::VectorXd> fields);

/// As ReducedSpace::remember() for one field after another, each with its own `least`.
std::vector<double> remember_all(ReducedSpace &space, std::vector<Eigen::VectorXd> fields,
                                 std::span<const double> least);

} // namespace holistic
