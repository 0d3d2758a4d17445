#pragma once

#include "grid/grid.h"

#include <holistic/plugin_observer.h>

#include <filesystem>
#include <vector>

namespace holistic {

/// Loads a shared library for good, unless it is loaded, and lets it register its kinds. Throws InputError.
void load_plugin(const std::filesystem::path &library);

/// As plugins see them.
std::vector<BoxAxis> as_box_axes(const std::vector<Axis> &axes);

} // namespace holistic
