#pragma once

#include <filesystem>

namespace holistic {

/// Loads a shared library for good, unless it is loaded, and lets it register its kinds. Throws InputError.
void load_plugin(const std::filesystem::path &library);

} // namespace holistic
