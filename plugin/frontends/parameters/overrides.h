#pragma once

#include "support/yaml_tree.h"

namespace holistic {

/// Applies `key.path=value`, where a step of the path may be a list's index, as in `forcing.waves[0].phase`.
/// The value is YAML if it starts with a bracket, brace or quote, and `null` removes the key. Throws
/// InputError.
void apply_override(YamlNode &root, const std::string &assignment);

} // namespace holistic
