#pragma once

#include "frontends/parameters/record.h"

namespace holistic {

/// Reads a key that names a file, or several by a pattern with * or ?. They come in the order of the numbers
/// in their names, in which none may be missing. There are none after a mistake.
std::vector<std::filesystem::path> read_file_pattern(Parameters &keys, const std::string &key,
                                                     const std::string &help);

} // namespace holistic
