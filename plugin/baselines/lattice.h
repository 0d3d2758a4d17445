#pragma once

#include "schemes/line/line_scheme.h"

namespace holistic {

/// The equation of a lattice as it stands, with so many points to each element.
ConstructionPointer whole_lattice(std::int64_t refinement);

} // namespace holistic
