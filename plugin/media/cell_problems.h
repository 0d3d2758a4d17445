#pragma once

#include "fine/lattice/field_lattice.h"
#include "media/effective.h"

namespace holistic {

/// The effective medium of one lattice, to a tolerance, for a unit gradient along each of these axes. If the
/// problem has walls, they are the two held ends of the only one. Collective.
Effective solve_cell_problems(const Lattice &lattice, const Problem &problem, const MediumEquation &equation,
                              std::span<const std::size_t> axes, double tolerance, bool is_upper_bound);

} // namespace holistic
