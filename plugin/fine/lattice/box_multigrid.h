#pragma once

#include "fine/lattice/lattice.h"
#include "solvers/pencil.h"

namespace holistic {

/// Whether box_multigrid() is the fastest for a few rough solves with a lattice's pencil. The lattice must be
/// large, between walls and without holes or a flow, and its links must change gradually. Collective.
bool suits_box_multigrid(const Lattice &lattice, const Pencil &pencil);

/// Conjugate gradients with hypre's PFMG, which coarsens the box itself and so has next to no set-up. If that
/// takes more than `most_steps`, it changes to multigrid_inverse() for good. Both arguments must outlive it.
std::unique_ptr<Inverse> box_multigrid(const Lattice &lattice, const Pencil &pencil, double tolerance,
                                       int most_steps = 25);

} // namespace holistic
