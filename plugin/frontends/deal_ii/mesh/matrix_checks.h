#pragma once

// Each is collective, and throws InputError on every rank with the likely mistake.

#include "frontends/deal_ii/mesh/unknowns.h"

namespace holistic {

/// Whether a row has no entry but zeros off its diagonal.
bool is_isolated(const SparseRows &rows, std::size_t row);

bool is_symmetric(const SparseRows &rows, MPI_Comm communicator);

/// Of a program's own rows.
void require_assembled_for(const Unknowns &unknowns, const SparseRows &mass, const SparseRows &stiffness);

/// Of the rows on the unknowns.
void require_diffusion(const Unknowns &unknowns, const SparseRows &mass, const SparseRows &stiffness);

} // namespace holistic
