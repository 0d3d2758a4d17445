// A raster as rows of numbers, perhaps under titles and a heading, and perhaps each with a label.

#include "compatibility/format.h"
#include "data/rasters/sources.h"
#include "data/rasters/table_signs.h"

#include <holistic/errors.h>

#include <algorithm>
#include <set>

namespace holistic {

namespace {

class RowReader {
public:
  using Row = DelimitedText::Row;
  using Cells = std::span<const std::string>;

  RowReader(DelimitedText text, std::size_t dimension, bool allows_gaps)
      : text(std::move(text)), dimension(dimension), allows_gaps(allows_gaps) {}

  RasterSource read() {
    read_heading();
    while (const std::optional<Row> row = text.next())
      if (row->has_data())
        read_row(*row);
      else if (!row->is_comment)
        end_plane(*row);
    end_plane(last_row);
    if (const auto sign = sign_of_table(values, static_cast<std::size_t>(n_columns), has_names))
      refuse_table(text.name(), *sign);
    if (dimension == 3 && n_planes == 1)
      throw InputError(text.name() +
                       " holds one plane of rows; on three axes, end each plane with a blank line");
    std::vector<std::int64_t> sizes{n_rows, n_columns};
    if (dimension == 3)
      sizes = {n_planes, n_rows / n_planes, n_columns};
    else if (dimension == 2 && (n_rows == 1 || n_columns == 1) && values.size() > 1)
      sizes = {std::ssize(values)};
    return held_array(std::move(values), sizes, text.name(), dimension);
  }

private:
  [[noreturn]] static void refuse_table(const std::string &place, const std::string &sign) {
    throw InputError(fmt::format(
        "{}: this seems to be a table and not a raster, since {}. A raster has only the values of its cells, "
        "a row for each y; remove any times or coordinates, or if they are all values save them as .npy",
        place, sign));
  }

  bool is_word(const std::string &cell) const {
    return !text.number(cell) && !is_missing(cell) && cell != "inf" && cell != "-inf" && cell != "Inf";
  }

  bool counts_up(Cells cells) const {
    double next = cells.empty() ? -1 : text.number(cells.front()).value_or(-1);
    return (next == 0 || next == 1) &&
           std::ranges::all_of(cells, [&](const std::string &cell) { return text.number(cell) == next++; });
  }

  /// Whether a row is a title or a heading, given the next.
  bool precedes_numbers(const Row &row, const Row &next) const {
    const Cells cells = row.cells;
    const auto n_words = std::ranges::count_if(cells, [&](const std::string &cell) { return is_word(cell); });
    const auto n_numbers =
        std::ranges::count_if(cells, [&](const std::string &cell) { return text.number(cell).has_value(); });
    if (n_words > n_numbers || (n_words > 0 && cells.size() != next.cells.size()))
      return true;
    // A data frame numbers its columns. The corner above the labels is blank, named, or left out.
    if (cells.size() + 1 == next.cells.size())
      return counts_up(cells);
    return cells.size() > 1 && !text.number(cells[0]) && (cells[0].empty() || is_word(cells[0])) &&
           counts_up(cells.subspan(1)) && !next.cells.empty() && !next.cells[0].empty() &&
           (!is_word(next.cells[0]) || names_labels(cells[0]));
  }

  static bool names_labels(const std::string &heading) {
    static const std::set<std::string> names{"",   "row", "rows", "index", "id",    "i",    "j",
                                             "no", "no.", "nr",   "#",     "label", "name", "unnamed: 0"};
    return names.contains(column_name(heading));
  }

  /// Leaves the text at the first row of numbers.
  void read_heading() {
    std::vector<Row> above;
    Row first;
    for (DelimitedText ahead = text;; text = ahead) {
      std::optional<Row> row = ahead.next();
      if (!row)
        throw InputError(text.name() + " holds no rows of numbers");
      if (row->has_data() && !precedes_numbers(*row, DelimitedText(ahead).next_data().value_or(Row{}))) {
        first = std::move(*row);
        break;
      }
      if (!row->cells.empty())
        above.push_back(std::move(*row));
    }
    const std::string &corner = first.cells[0];
    has_word_labels = has_labels =
        first.cells.size() > 1 && is_word(corner) && is_word(first_cells(2).back());
    if (has_labels && looks_like_date(corner))
      refuse_table(text.place_of(first), fmt::format("its rows start with times such as '{:.40}'", corner));
    for (const Row &row : above)
      if (first.cells.size() > 1 && row.cells.size() == first.cells.size())
        take_heading(row, !row.is_comment && names_labels(row.cells[0]) &&
                              (counts_up({&corner, 1}) || row.cells[0].empty()));
    if (!above.empty() && !above.back().is_comment && first.cells.size() > 2) {
      const Row &heading = above.back();
      // R leaves out the heading of its labels, which count from 1.
      if (heading.cells.size() + 1 == first.cells.size() &&
          (has_labels || (corner.size() == 1 && counts_up(first_cells(2)))))
        take_heading(heading, true);
      if (heading.cells.size() == first.cells.size() + 1 && text.separator() != ' ')
        throw InputError(
            fmt::format("{}: the column '{:.40}' has no value", text.place_of(first), heading.cells.back()));
    }
    may_be_heading =
        !has_labels && dimension > 1 && first.cells.size() > 3 && corner == "0" && counts_up(first.cells);
  }

  /// Of up to so many of the next rows.
  std::vector<std::string> first_cells(std::size_t count) const {
    DelimitedText ahead = text;
    std::vector<std::string> cells;
    for (std::optional<Row> row; cells.size() < count && (row = ahead.next_data());)
      cells.push_back(row->cells[0]);
    return cells;
  }

  void take_heading(const Row &row, bool is_over_labels) {
    // In a comment, such a word may just be part of a sentence.
    for (const std::string &name : Cells(row.cells).first(row.is_comment ? 1 : row.cells.size()))
      if (const auto coordinate = coordinate_named(name))
        refuse_table(text.place_of(row), fmt::format("its column '{:.40}' holds {}", name, *coordinate));
    for (const std::string &name : Cells(row.cells).subspan(1))
      if (!row.is_comment &&
          (column_name(name) == "row" || column_name(name) == "index" || column_name(name) == "id"))
        throw InputError(fmt::format("{}: the column '{}' holds labels; make it the first, or remove it",
                                     text.place_of(row), name));
    has_labels = has_labels || is_over_labels;
    const auto stem = [](const std::string &name) {
      return name.substr(0, name.find_first_of("0123456789"));
    };
    has_names = has_names || (!row.is_comment && !has_labels && stem(row.cells[0]) != stem(row.cells[1]));
  }

  void check_label(const Row &row) {
    const std::string &label = row.cells[0];
    const std::optional<double> number = text.number(label);
    if (has_word_labels) {
      if (!is_word(label))
        throw InputError(
            fmt::format("{}: this row has no label, and the first starts with a word", text.place_of(row)));
      if (const auto coordinate = coordinate_named(label))
        refuse_table(text.place_of(row), fmt::format("its row '{:.40}' holds {}", label, *coordinate));
    } else if (!number || (n_rows > n_planes * rows_in_plane && *number != last_label + 1)) {
      refuse_table(text.place_of(row), fmt::format("the label '{:.40}' does not count the rows", label));
    }
    last_label = number.value_or(0);
  }

  void read_row(const Row &row) {
    if (has_labels)
      check_label(row);
    const Cells cells = Cells(row.cells).subspan(has_labels ? 1 : 0);
    const auto place_of = [&](std::int64_t column) {
      return fmt::format("{}: cell [{}, {}]", text.place_of(row), n_rows, column);
    };
    if (n_rows == 0)
      n_columns = std::max<std::int64_t>(std::ssize(cells), 1);
    if (std::ssize(cells) != n_columns)
      throw InputError(fmt::format("{} is {}: this row has {} numbers, and the first has {}",
                                   place_of(std::min(std::ssize(cells), n_columns)),
                                   std::ssize(cells) < n_columns ? "missing" : "one too many", cells.size(),
                                   n_columns));
    if (n_rows == 1 && may_be_heading && !counts_up(cells))
      throw InputError(text.name() + " starts with the row 0, 1, 2 and so on, which may be a heading; remove "
                                     "it, or if it is data write its first number as 0.0");
    for (std::int64_t column = 0; const std::string &cell : cells) {
      const std::optional<double> value = text.number(cell);
      if (!value && !(allows_gaps && is_missing(cell)))
        throw InputError(fmt::format("{} is {}, and not a finite number{}", place_of(column),
                                     cell.empty() ? "empty" : fmt::format("'{:.40}'", cell),
                                     is_missing(cell) ? advice_on_gaps : ""));
      values.push_back(value.value_or(std::nan("")));
      ++column;
    }
    last_row.line = row.line;
    ++n_rows;
  }

  void end_plane(const Row &row) {
    if (dimension < 3 || n_rows == n_planes * rows_in_plane)
      return;
    if (n_planes > 0 && n_rows != (n_planes + 1) * rows_in_plane)
      throw InputError(fmt::format("{}: plane {} has {} rows, and the first has {}", text.place_of(row),
                                   n_planes, n_rows - n_planes * rows_in_plane, rows_in_plane));
    rows_in_plane = n_rows / ++n_planes;
  }

  DelimitedText text;
  std::size_t dimension;
  bool allows_gaps;
  bool has_labels = false, has_word_labels = false, has_names = false, may_be_heading = false;
  Row last_row;
  double last_label = 0;
  std::int64_t n_rows = 0, n_columns = 0, n_planes = 0, rows_in_plane = 0;
  std::vector<double> values;
};

} // namespace

RasterSource read_rows(DelimitedText text, std::size_t dimension, bool allows_gaps) {
  return RowReader(std::move(text), dimension, allows_gaps).read();
}

} // namespace holistic
