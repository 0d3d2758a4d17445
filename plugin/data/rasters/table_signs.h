#pragma once

// A table of times, or of points such as x,y,k, has rows of numbers as a raster has. These tell it from one.

#include <optional>
#include <span>
#include <string>

namespace holistic {

/// "times" or "places", if that is what a column of this name holds.
std::optional<std::string> coordinate_named(const std::string &heading);

/// Whether a cell is spelt as a date or a time of day.
bool looks_like_date(const std::string &cell);

/// Why rows of so many numbers seem to be such a table, if they do. `has_names` tells that each column has a
/// name of its own, and not just a number.
std::optional<std::string> sign_of_table(std::span<const double> values, std::size_t n_columns,
                                         bool has_names);

} // namespace holistic
