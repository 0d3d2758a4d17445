#include "forcing/table_cells.h"

#include <boost/algorithm/string/case_conv.hpp>
#include <boost/algorithm/string/replace.hpp>

#include <algorithm>
#include <charconv>
#include <cmath>

namespace holistic {

namespace {

std::string trimmed(std::string cell) {
  for (const std::string_view blank : {"\u00A0", "\u202F", "\u200B"})
    boost::replace_all(cell, blank, " ");
  const std::size_t first = cell.find_first_not_of(" \t");
  return first == std::string::npos ? "" : cell.substr(first, cell.find_last_not_of(" \t") + 1 - first);
}

} // namespace

std::vector<std::string> split_cells(std::string_view line, char separator) {
  std::vector<std::string> cells(1);
  bool quoted = false;
  for (const char c : line)
    if (c == '"')
      quoted = !quoted;
    else if (quoted || (c != separator && !(separator == ' ' && c == '\t')))
      cells.back() += c;
    else if (separator != ' ' || !cells.back().empty())
      cells.emplace_back();
  for (std::string &cell : cells)
    cell = trimmed(std::move(cell));
  while (!cells.empty() && cells.back().empty())
    cells.pop_back();
  return cells;
}

std::optional<double> parse_cell(std::string cell) {
  boost::replace_all(cell, "−", "-");
  std::replace(cell.begin(), cell.end(), ',', '.');
  // Fortran writes 1.0D-3.
  std::replace(cell.begin(), cell.end(), 'D', 'e');
  const char *end = cell.data() + cell.size();
  double value = 0;
  const auto [stop, error] =
      std::from_chars(cell.data() + (cell.starts_with('+') && !cell.starts_with("+-") ? 1 : 0), end, value);
  if (error != std::errc{} || stop != end || !std::isfinite(value))
    return std::nullopt;
  return value;
}

std::string column_name(const std::string &cell) {
  return boost::to_lower_copy(trimmed(cell.substr(0, cell.find_first_of("([/\\"))), std::locale::classic());
}

} // namespace holistic
