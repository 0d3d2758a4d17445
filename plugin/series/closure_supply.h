#pragma once

#include "schemes/line/line_scheme.h"
#include "series/closure/closure.h"

namespace holistic {

/// The closure in this file, if it was derived for the problem's kind. Otherwise throws InputError.
Closure read_matching_closure(const Pde &pde, const Domain &domain, const HolisticOptions &options);

/// The closure from the cache, or else derived and cached.
Closure cached_closure(const Specification &specification);

/// The closure that the options name or describe. Only rank 0 reads or derives it. Collective.
std::shared_ptr<const Closure> obtain_closure(const LineProblem &problem, const HolisticOptions &options);

} // namespace holistic
