// The ASCII grids of ESRI and GRASS: lines of a key and its value, and then the cells from the north-west.

#include "compatibility/format.h"
#include "data/rasters/sources.h"

#include <holistic/errors.h>

#include <boost/algorithm/string/join.hpp>

#include <set>

namespace holistic {

namespace {

using GridHeader = std::map<std::string, std::string>;

/// Blanks separate these, whatever the cells have between them.
std::vector<std::string> words_of(const DelimitedText::Row &row) {
  std::string line = boost::join(row.cells, " ");
  std::ranges::replace(line, ':', ' ');
  return split_cells(line, ' ');
}

GridHeader read_grid_header(DelimitedText &text) {
  static const std::set<std::string> keys{
      "ncols",        "nrows", "xllcorner", "yllcorner", "xllcenter", "yllcenter", "cellsize", "dx",   "dy",
      "nodata_value", "north", "south",     "east",      "west",      "rows",      "cols",     "null", "type",
      "multiplier",   "proj",  "zone",      "top",       "bottom",    "levels",    "version",  "order"};
  GridHeader header;
  for (DelimitedText ahead = text; const auto row = ahead.next_data(); text = ahead) {
    const std::vector<std::string> words = words_of(*row);
    if (words.size() < 2 || !keys.contains(column_name(words[0])))
      break;
    header[column_name(words[0])] = words[1];
  }
  return header;
}

} // namespace

std::optional<RasterSource> read_gis_grid(DelimitedText text, std::size_t dimension) {
  GridHeader header = read_grid_header(text);
  const bool is_esri = header.contains("ncols") && header.contains("nrows");
  if (!is_esri && !header.contains("north"))
    return std::nullopt;
  if (header.contains("levels"))
    throw InputError(text.name() + " is a 3D grid of GRASS; export it as netCDF-4, or save it as .npy");
  const auto count_of = [&](const std::string &key) {
    const double count = parse_cell(header[key]).value_or(0);
    if (count < 1 || count > 1e9 || count != std::floor(count))
      throw InputError(fmt::format("{}: the grid's header needs a whole number for {}", text.name(), key));
    return static_cast<std::int64_t>(count);
  };
  const std::vector sizes{count_of(is_esri ? "nrows" : "rows"), count_of(is_esri ? "ncols" : "cols")};
  const std::string mark =
      is_esri ? header.try_emplace("nodata_value", "-9999").first->second : header["null"];
  const double no_data = text.number(mark).value_or(std::nan(""));
  const std::optional<double> factor = text.number(header.try_emplace("multiplier", "1").first->second);
  if (!factor)
    throw InputError(text.name() + ": the grid's multiplier is not a number");

  // A row may be wrapped over several lines.
  std::vector<double> values;
  while (const auto row = text.next_data())
    for (const std::string &cell : row->cells) {
      const std::optional<double> value = text.number(cell);
      if (!value && cell != mark && !is_missing(cell))
        throw InputError(fmt::format("{}: '{:.40}' is not a finite number", text.place_of(*row), cell));
      // The cells may give the mark in single precision, and the header in double.
      const bool is_gap =
          !value || std::abs(*value - no_data) <= (std::abs(no_data) > 1e30 ? 1e-5 * std::abs(no_data) : 0);
      values.push_back(is_gap ? std::nan("") : *factor * *value);
    }
  if (std::ssize(values) != sizes[0] * sizes[1])
    throw InputError(fmt::format("{} has {} values, and its header gives {} rows of {}", text.name(),
                                 values.size(), sizes[0], sizes[1]));
  RasterSource source = held_array(std::move(values), sizes, text.name(), dimension);
  source.is_reversed[dimension == 1 ? 0 : 1] = sizes[0] > 1;
  return source;
}

} // namespace holistic
