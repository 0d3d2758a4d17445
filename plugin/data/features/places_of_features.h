#pragma once

// Where a formula's features lie in a box at the start, however narrow they are.

#include "formulas/expression.h"
#include "formulas/interval.h"
#include "grid/grid.h"

namespace holistic {

/// Along an axis and in ascending order, the coordinates of the planes on which it switches. There is no
/// answer if a switch is slanted or curved, or if the planes are more than a few dozen.
std::optional<std::vector<double>> switch_planes(const Expression &formula, const std::vector<Axis> &axes,
                                                 std::size_t axis);

/// The least distance between two of those, or infinity.
double thinnest_layer(const std::vector<double> &planes);

/// The least and the greatest value that a search by its bounds finds it to take.
Interval attained_range(const Expression &formula, const std::vector<Axis> &axes);

} // namespace holistic
