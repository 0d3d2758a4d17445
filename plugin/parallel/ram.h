#pragma once

#include <mpi.h>

#include <filesystem>

namespace holistic {

/// The limit in bytes of this process's control group, of version 1 or 2, or infinity.
double control_group_memory(const std::filesystem::path &root = "/");

/// The least bytes that any rank can count on: its share of its node or job, within its own limits.
/// Collective.
double ram_of_rank(MPI_Comm communicator);

} // namespace holistic
