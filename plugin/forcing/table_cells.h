#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace holistic {

/// The cells of a line, without quotes and surrounding blanks, and without empty ones at its end. The
/// separator ' ' stands for any run of blanks.
std::vector<std::string> split_cells(std::string_view line, char separator);

/// A finite number with a decimal point or comma.
std::optional<double> parse_cell(std::string cell);

/// A column's name in lower case, without a unit in brackets.
std::string column_name(const std::string &cell);

} // namespace holistic
