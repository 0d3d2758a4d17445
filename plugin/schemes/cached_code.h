#pragma once

#include "kernels/kernel.h"

#include <mpi.h>

namespace holistic {

/// Has an interpreted kernel run on what `holistic compile` built for it, if every rank can. Collective.
void use_cached_code(Kernel &kernel, MPI_Comm communicator);

} // namespace holistic
