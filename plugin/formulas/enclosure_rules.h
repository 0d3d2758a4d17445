#pragma once

#include "formulas/enclosure.h"

namespace holistic {

/// Every operation has one, but for a raster.
EnclosureRule enclosure_rule(std::string_view operation);

/// `at_centre` is its value in the middle of the region.
Enclosure enclose_raster(const Raster &raster, std::span<const Enclosure> coordinates, double at_centre);

} // namespace holistic
