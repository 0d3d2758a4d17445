#pragma once

#include "grid/grid.h"

#include <functional>
#include <optional>
#include <span>
#include <string>
#include <vector>

namespace holistic {

/// Sets some values from the places along an axis.
using LineValues = std::function<void(std::span<const double> places, std::span<double> values)>;

/// A warning that starts with `subject`, if the axis is periodic and the values are not.
std::optional<std::string> periodicity_warning(const std::string &subject, const LineValues &field,
                                               const std::vector<Axis> &axes, std::size_t axis);

} // namespace holistic
