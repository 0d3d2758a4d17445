#pragma once

#include "schemes/scheme.h"

namespace holistic {

/// A lattice equation as it stands, with `refinement` points to each element. The scheme's layout has a point
/// for each of them. Collective; throws InputError on every rank.
std::unique_ptr<Scheme> make_lattice_scheme(Problem problem, std::int64_t refinement);

} // namespace holistic
