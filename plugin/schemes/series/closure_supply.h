#pragma once

#include "closure/closure.h"
#include "kernels/kernel.h"
#include "schemes/scheme.h"

namespace holistic {

/// The closure in this file, if it was derived for the problem's kind. Otherwise throws InputError.
Closure read_matching_closure(const Pde &pde, const Domain &domain, const HolisticOptions &options);

/// The closure from the cache, or else derived and cached.
Closure cached_closure(const Specification &specification);

/// The closure that the options name or describe. Only rank 0 reads or derives it. Collective.
std::shared_ptr<const Closure> obtain_closure(const Problem &problem, const HolisticOptions &options);

/// Has an interpreted kernel run on what `holistic compile` built for it, if every rank can. Collective.
void use_cached_code(Kernel &kernel, MPI_Comm communicator);

} // namespace holistic
