#pragma once

// The memory and the disk that a run will take.

#include "frontends/parameters/setup.h"

namespace holistic {

/// About the bytes that a run takes over all its ranks, beside the program itself.
double ram_needed(const Setup &setup, int n_ranks = 1);

/// Why these ranks cannot hold the run, or nothing if they can. Collective.
std::optional<std::string> ram_shortage(const Setup &setup, MPI_Comm communicator);

/// Throws that as InputError. Collective.
Setup within_ram(Setup setup, MPI_Comm communicator);

/// About the bytes of all frames.
double output_size(const Setup &setup);

} // namespace holistic
