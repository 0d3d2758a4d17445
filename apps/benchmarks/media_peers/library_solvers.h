#pragma once

// The solvers that others would take for a medium's lattice, on one rank.

#include "fine/lattice/medium.h"

namespace holistic::benchmarks {

/// "ours", "BoomerAMG", "PFMG", "CHOLMOD" or "MUMPS". Ours is what a run takes for many solves. Those of
/// hypre precondition conjugate gradients, until the residual has fallen by the tolerance. The medium must
/// outlive it.
std::unique_ptr<Inverse> solver_named(const std::string &name, const Medium &medium, double tolerance);

/// The lattice of a parameter file with these overrides.
std::unique_ptr<Medium> medium_of(const std::string &file, std::vector<std::string> overrides);

} // namespace holistic::benchmarks
