#pragma once

#include "formulas/enclosure.h"

namespace holistic {

/// Every operation has one, but for a raster and a series.
EnclosureRule enclosure_rule(std::string_view operation);

/// `at_centre` is its value in the middle of the region.
Enclosure enclose_raster(const Raster &raster, std::span<const Enclosure> coordinates, double at_centre);

/// Its rows do not count as switches, since they are listed and need no search.
Enclosure enclose_series(const TimeSeries &series, const Enclosure &time);

} // namespace holistic
