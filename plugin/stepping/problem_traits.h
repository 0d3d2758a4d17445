#pragma once

#include "schemes/scheme.h"
#include "stepping/rate_traits.h"

namespace holistic {

/// How the problem's forcing and boundary data vary in time.
std::vector<Variation> variations_of(const Problem &problem);

/// Of the scheme that `make` gave for this problem. It must outlive them.
RateTraits traits_of(const Problem &problem, const Scheme &scheme, const SchemeMaker &make);

} // namespace holistic
