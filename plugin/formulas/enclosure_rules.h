#pragma once

#include "formulas/enclosure.h"

namespace holistic {

/// Every operation has one.
EnclosureRule enclosure_rule(std::string_view operation);

} // namespace holistic
