#pragma once

#include "support/yaml_tree.h"

#include <optional>

namespace holistic {

/// The first brace, bracket or quote that a text leaves open. The parser notices one only on some later line.
std::optional<Mistake> find_unclosed(std::string_view text);

} // namespace holistic
