#include "data/rasters/table_signs.h"

#include "support/delimited_text.h"

#include <algorithm>
#include <array>
#include <cctype>
#include <cmath>
#include <functional>
#include <set>
#include <vector>

namespace holistic {

namespace {

/// In fewer rows, a pattern may be chance.
constexpr std::size_t telling_rows = 6;

bool is_monotone(const std::vector<double> &column) {
  const auto never = [&](const auto &order) {
    return std::ranges::adjacent_find(column, order) == column.end();
  };
  return never(std::not_fn(std::less{})) || never(std::not_fn(std::greater{}));
}

bool is_evenly_spaced(const std::vector<double> &column) {
  const double step = (column.back() - column.front()) / static_cast<double>(column.size() - 1);
  return std::ranges::adjacent_find(column, [step](double a, double b) {
           return !(std::abs(b - a - step) < 0.02 * std::abs(step));
         }) == column.end();
}

std::size_t n_distinct(const std::vector<double> &column) {
  return std::set(column.begin(), column.end()).size();
}

/// Whether the rows hold each combination of these columns' values just once.
bool lists_grid(std::span<const std::vector<double>> columns) {
  std::set<std::array<double, 3>> points;
  for (std::size_t row = 0; row < columns[0].size(); ++row)
    points.insert({columns[0][row], columns[1][row], columns.back()[row]});
  double n_combinations = 1;
  for (const std::vector<double> &column : columns)
    n_combinations *= static_cast<double>(n_distinct(column));
  return points.size() == columns[0].size() && n_combinations == static_cast<double>(points.size()) &&
         n_distinct(columns[0]) < points.size();
}

} // namespace

std::optional<std::string> coordinate_named(const std::string &heading) {
  static const std::set<std::string> times{"t",   "time", "times", "timestamp", "date",    "datetime", "year",
                                           "day", "days", "hour",  "hours",     "minutes", "seconds"};
  static const std::set<std::string> places{"x",   "y",   "z",         "position", "depth",   "distance",
                                            "lon", "lat", "longitude", "latitude", "easting", "northing"};
  // A unit may follow, as in time_s.
  std::string name = column_name(heading);
  if (const std::size_t end = name.find_first_of("_ ");
      end != name.npos && name.find_first_of("0123456789") == name.npos)
    name.erase(end);
  return times.contains(name)    ? "times"
         : places.contains(name) ? std::optional<std::string>("places")
                                 : std::nullopt;
}

bool looks_like_date(const std::string &cell) {
  const auto n_digits = std::ranges::count_if(cell, [](unsigned char c) { return std::isdigit(c) != 0; });
  const auto n_marks =
      std::ranges::count_if(cell, [](char c) { return c == '-' || c == '/' || c == '.' || c == ' '; });
  return n_digits >= 3 && (n_marks >= 2 || cell.find(':') != cell.npos ||
                           (n_marks == 1 && std::isdigit(static_cast<unsigned char>(cell[0])) != 0));
}

std::optional<std::string> sign_of_table(std::span<const double> values, std::size_t n_columns,
                                         bool has_names) {
  const std::size_t n_rows = values.size() / n_columns;
  if (n_columns < 2 || n_rows < (has_names ? 3 : telling_rows))
    return std::nullopt;
  std::vector<std::vector<double>> columns(std::min<std::size_t>(n_columns, 3), std::vector<double>(n_rows));
  for (std::size_t column = 0; column < columns.size(); ++column)
    for (std::size_t row = 0; row < n_rows; ++row)
      columns[column][row] = values[row * n_columns + column];
  if (columns[0] == columns[1] ||
      std::ranges::any_of(columns[0], [](double value) { return std::isnan(value); }))
    return std::nullopt;
  for (std::vector<double> &column : columns)
    std::ranges::replace_if(
        column, [](double value) { return std::isnan(value); }, 0.);

  // In a smooth raster, the second column is much like the first.
  const bool is_narrow = n_columns <= 4 && n_rows >= 3 * n_columns;
  if (is_monotone(columns[0]) &&
      (has_names || is_narrow || (is_evenly_spaced(columns[0]) && !is_monotone(columns[1]))))
    return "its first column runs in order, as times or places do";
  if (n_columns > 2 && n_rows >= telling_rows &&
      (lists_grid(std::span(columns).first(2)) || lists_grid(columns)))
    return "its first columns list the points of a grid";
  if (is_narrow && n_rows >= 12 * n_columns && n_distinct(columns[0]) > 4)
    return "it has many rows of a few unlike columns, as a list of points has";
  return std::nullopt;
}

} // namespace holistic
