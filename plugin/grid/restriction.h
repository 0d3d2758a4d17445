#pragma once

#include "grid/layout.h"

#include <span>
#include <vector>

namespace holistic {

/// A field's values at the owned points of a coarser layout on the same domain and ranks, or its averages
/// over those cells. It is exact where the grids nest, and otherwise interpolates by cubics. Collective.
std::vector<double> restricted(std::span<const double> values, const Layout &fine, const Layout &coarse);

} // namespace holistic
