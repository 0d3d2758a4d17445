#pragma once

#include "grid/grid.h"
#include "reduction/computed/computed_closure.h"

#include <filesystem>

namespace holistic {

/// Keeps each basis of a lattice as an HDF5 file in a directory, under its key. Any number of runs may share
/// that. Without a directory it is the user's cache, in which the files least recently used give way to new
/// ones. Collective.
std::unique_ptr<BasisStore> closure_store(const std::filesystem::path &directory, const Grid &elements,
                                          std::size_t cells_per_element);

} // namespace holistic
