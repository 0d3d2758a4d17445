// Places on a grid, for messages.
#pragma once

#include "formulas/expression.h"
#include "grid/grid.h"

#include <span>
#include <string>
#include <vector>

namespace holistic {

Position place_of(const GridPoint &point, const Grid &grid);

/// The largest of some magnitudes, and where it is.
struct Peak {
  double size = 0;
  Position place{};
};

/// Of values on the owned points, with the same number for each. A NaN counts as infinite, and a tie goes to
/// the point that is stored first. Collective.
Peak largest_of(std::span<const double> values, const Grid &grid);

/// Such as "x = 1, y = 0.5".
std::string describe_place(const Position &place, std::size_t dimension);
/// Such as "100 x 50", after multiplying each number by `factor` and rounding it up.
std::string describe_elements(const std::vector<Axis> &axes, double factor = 1);

} // namespace holistic
