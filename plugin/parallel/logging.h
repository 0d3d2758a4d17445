#pragma once

#include <mpi.h>

#include <string_view>

namespace holistic {

/// Rank 0 writes a line to standard output, or a warning to standard error.
void say(MPI_Comm communicator, std::string_view line);
void warn(MPI_Comm communicator, std::string_view warning);

} // namespace holistic
