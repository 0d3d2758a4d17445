#pragma once

#include <mpi.h>

namespace holistic {

/// The least bytes that any rank can count on: its share of its node or job, within its own limits.
/// Collective.
double memory_of_rank(MPI_Comm communicator);

} // namespace holistic
