#include "compatibility/format.h"
#include "forcing/table_cells.h"
#include "rasters/sources.h"

#include <holistic/errors.h>

#include <boost/algorithm/string/case_conv.hpp>

#include <algorithm>
#include <memory>
#include <set>

namespace holistic {

namespace {

using Cells = std::vector<std::string>;

/// A comma that stands between digits, where blanks separate the numbers too, is a decimal one.
char separator_in(std::string_view line) {
  for (const char separator : {';', '|'})
    if (line.find(separator) != std::string_view::npos)
      return separator;
  const Cells words = split_cells(line, ' ');
  const bool has_loose_comma = std::ranges::any_of(words, [](const std::string &word) {
    return word.starts_with(',') || word.ends_with(',') || std::ranges::count(word, ',') > 1;
  });
  const bool has_comma_outside_quotes = split_cells(line, ',').size() > 1;
  if (has_comma_outside_quotes && (has_loose_comma || words.size() == 1))
    return ',';
  // Between tabs a cell may be empty.
  const std::size_t last = line.find_last_not_of(" \t");
  return line.substr(0, last).find('\t') != std::string_view::npos &&
                 std::ranges::none_of(split_cells(line, '\t'),
                                      [](const std::string &cell) { return cell.find(' ') != cell.npos; })
             ? '\t'
             : ' ';
}

/// What stands for a missing number, as NaN and a spreadsheet's #N/A do.
bool is_missing(const std::string &cell) {
  const std::string word = boost::to_lower_copy(cell, std::locale::classic());
  static const std::set<std::string> words{"nan",  "-nan", "inf",  "-inf", "na", "n/a",
                                           "#n/a", "null", "none", "-",    "?"};
  return words.contains(word) ||
         (word.starts_with('#') && word.ends_with('!') && word.find(' ') == word.npos);
}

bool counts_up(std::span<const std::string> cells) {
  const double first = cells.empty() ? -1 : parse_cell(cells.front()).value_or(-1);
  double next = first;
  return (first == 0 || first == 1) &&
         std::ranges::all_of(cells, [&](const std::string &cell) { return parse_cell(cell) == next++; });
}

class TextReader {
public:
  TextReader(std::string name, std::size_t dimension) : name(std::move(name)), dimension(dimension) {}

  void read_line(std::string line) {
    ++line_number;
    std::ranges::replace_if(
        line, [](char c) { return c == '[' || c == ']'; }, ' ');
    Cells cells = split_cells(line, separator != 0 ? separator : separator_in(line));
    if (cells.empty())
      return end_plane();
    if (is_remark(cells))
      return;
    if (separator == 0) {
      separator = separator_in(line);
      // A data frame is saved with numbers for its columns, and before each row.
      if (cells.front().empty() && counts_up(std::span(cells).subspan(1))) {
        labelled_size = cells.size();
        return;
      }
      may_be_heading = dimension > 1 && cells.size() > 3 && counts_up(cells) && cells[0] == "0";
    }
    if (n_rows == 0)
      has_labels = cells.size() == labelled_size;
    if (has_labels && !cells.front().empty())
      cells.erase(cells.begin());
    read_row(cells);
  }

  RasterSource finish() {
    end_plane();
    if (values.empty())
      throw InputError(name + " holds no rows of numbers");
    if (has_points && !comma_place.empty())
      throw InputError(comma_place + " has a comma, and other numbers have a decimal point; save them "
                                     "without separators between thousands");
    if (dimension == 3 && n_planes == 1)
      throw InputError(name + " holds one plane of rows; on three axes, end each plane with a blank line");
    std::vector<std::int64_t> sizes{n_rows, n_columns};
    if (dimension == 3)
      sizes = {n_planes, n_rows / n_planes, n_columns};
    else if (dimension == 2 && (n_rows == 1 || n_columns == 1) && values.size() > 1)
      sizes = {std::ssize(values)};
    std::vector<std::size_t> axes;
    const CellIndex shape = shape_on_axes(sizes, name, dimension, axes);
    const auto held = std::make_shared<const std::vector<double>>(std::move(values));
    return {name, shape,
            [held, shape](const CellIndex &first, const CellIndex &counts, std::span<double> block) {
              auto to = block.begin();
              for (std::int64_t z = first[2]; z < first[2] + counts[2]; ++z)
                for (std::int64_t y = first[1]; y < first[1] + counts[1]; ++y)
                  to = std::copy_n(held->begin() + first[0] + shape[0] * (y + shape[1] * z), counts[0], to);
            },
            static_cast<double>(held->size() * sizeof(double))};
  }

private:
  /// A comment, or before the numbers a title or the columns' names.
  bool is_remark(const Cells &cells) {
    const std::string &first = cells.front();
    if (is_missing(first) || parse_cell(first))
      return false;
    if (first.starts_with('#') || first.starts_with('%') || first.starts_with("//"))
      return true;
    const auto n_numbers = std::ranges::count_if(
        cells, [](const std::string &cell) { return parse_cell(cell).has_value() || is_missing(cell); });
    if (n_rows > 0 || 2 * n_numbers > std::ssize(cells) || (first.empty() && n_numbers > 0))
      return false;
    labelled_size = first.empty() ? cells.size() : 0;
    return true;
  }

  std::string place_of(std::size_t column) const {
    return fmt::format("{}:{}: cell [{}, {}]", name, line_number, n_rows, column);
  }

  void read_row(const Cells &cells) {
    if (n_rows > 0 && std::ssize(cells) != n_columns)
      throw InputError(fmt::format("{} is {}: this row has {} numbers, and the first has {}",
                                   place_of(std::min(cells.size(), static_cast<std::size_t>(n_columns))),
                                   std::ssize(cells) < n_columns ? "missing" : "one too many", cells.size(),
                                   n_columns));
    if (n_rows == 1 && may_be_heading && !counts_up(cells))
      throw InputError(name + " starts with the row 0, 1, 2 and so on, which may be a heading; remove it, or "
                              "if it is data write its first number as 0.0");
    for (std::size_t column = 0; column < cells.size(); ++column) {
      const std::string &cell = cells[column];
      const std::optional<double> value = parse_cell(cell);
      if (!value)
        throw InputError(fmt::format("{} is {}, and not a finite number", place_of(column),
                                     cell.empty() ? "empty" : fmt::format("'{:.40}'", cell)));
      values.push_back(*value);
      has_points = has_points || cell.find('.') != std::string::npos;
      if (comma_place.empty() && cell.find(',') != std::string::npos)
        comma_place = place_of(column);
    }
    n_columns = std::ssize(cells);
    ++n_rows;
  }

  void end_plane() {
    if (dimension < 3 || n_rows == n_planes * rows_in_plane)
      return;
    if (n_planes > 0 && n_rows != (n_planes + 1) * rows_in_plane)
      throw InputError(fmt::format("{}:{}: plane {} has {} rows, and the first has {}", name, line_number,
                                   n_planes, n_rows - n_planes * rows_in_plane, rows_in_plane));
    rows_in_plane = n_rows / ++n_planes;
  }

  std::string name;
  std::size_t dimension;
  std::size_t line_number = 0;
  char separator = 0;
  /// The cells of a heading that leaves the first blank, as it does above the labels of rows.
  std::size_t labelled_size = 0;
  bool has_labels = false, may_be_heading = false, has_points = false;
  std::string comma_place;
  std::int64_t n_rows = 0, n_columns = 0, n_planes = 0, rows_in_plane = 0;
  std::vector<double> values;
};

} // namespace

RasterSource parse_raster(std::string_view text, const std::string &name, std::size_t dimension) {
  TextReader reader(name, dimension);
  while (!text.empty()) {
    const std::string_view line = text.substr(0, text.find('\n'));
    reader.read_line(std::string(line));
    text.remove_prefix(std::min(text.size(), line.size() + 1));
  }
  return reader.finish();
}

} // namespace holistic
