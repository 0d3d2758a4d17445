#pragma once

#include "fine/lattice/options.h"
#include "frontends/parameters/record.h"

namespace holistic {

/// The keys of a fine lattice: `refinement` and `solver`.
MediumOptions read_lattice_options(Parameters &keys);

/// For the equation of a lattice, what that refinement stands for.
inline std::size_t points_of_lattice(const MediumOptions &options) {
  return options.refinement ? options.refinement->front() : 2;
}

} // namespace holistic
