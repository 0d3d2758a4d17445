#pragma once

#include "output/hdf5_file.h"

#include <set>

namespace holistic {

inline constexpr int checkpoint_version = 2;

/// Turns what a checkpoint of an earlier version lists into what this one would. Returns the arrays that it
/// lacks, which are to be taken as zero.
std::set<std::string> migrate_checkpoint(Hdf5Contents &contents);

} // namespace holistic
