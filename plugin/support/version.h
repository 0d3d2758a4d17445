#pragma once

#include <string>

namespace holistic {

/// Such as "0.1.0".
std::string version();

} // namespace holistic
