#pragma once

#include "schemes/line_scheme.h"

namespace holistic {

/// A lattice equation as it stands, with `refinement` points to each element. The scheme's layout has a point
/// for each of them. Collective; throws InputError on every rank.
std::unique_ptr<LineScheme> make_lattice_scheme(LineProblem problem, std::int64_t refinement);

} // namespace holistic
