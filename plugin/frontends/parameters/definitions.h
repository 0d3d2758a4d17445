#pragma once

#include "frontends/parameters/record.h"

#include "frontends/parameters/series_keys.h"

namespace holistic {

/// Reads `definitions`, which then hold for every key that is read later.
SeriesKeys read_definitions(Parameters &root);

const Definitions &definitions_of(const Parameters &keys);

/// Adds those that the values under `node` use, themselves or through others.
void add_used_definitions(const YamlNode &node, const Definitions &definitions, std::set<std::string> &used);

} // namespace holistic
