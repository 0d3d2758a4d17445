#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace holistic {

/// The rows of a table in text, as a spreadsheet, a logger or a script saves it. The separator and the
/// decimal mark are found once, for the whole file. Copies are cheap, and serve to look ahead.
class DelimitedText {
public:
  struct Row {
    std::size_t line = 0;
    /// None for an empty row.
    std::vector<std::string> cells{};
    /// Its cells then leave out the mark, since many programs write their headings as a comment.
    bool is_comment = false;

    bool has_data() const { return !is_comment && !cells.empty(); }
  };

  /// The text must outlive it. Throws InputError, with the line, if it is no text, or if a comma or a point
  /// may either mark decimals or group thousands.
  DelimitedText(std::string_view text, std::string name);

  std::optional<Row> next();
  /// Passes over comments and empty rows.
  std::optional<Row> next_data();

  /// Nothing unless the cell is a finite number.
  std::optional<double> number(const std::string &cell) const;

  const std::string &name() const { return file_name; }
  char separator() const { return cell_separator; }
  /// Such as "rock.csv:12".
  std::string place_of(const Row &row) const;

private:
  double fit_of_separator() const;
  void find_decimal_mark();

  std::string_view rest;
  std::string file_name;
  std::size_t line_number = 0;
  char cell_separator = ',', decimal_mark = '.';
};

/// The cells of a line, without quotes and surrounding blanks, and without empty ones at its end. The
/// separator ' ' stands for any run of blanks.
std::vector<std::string> split_cells(std::string_view line, char separator);

/// A finite number, whose thousands may be grouped by the other mark, by blanks or by apostrophes.
std::optional<double> parse_cell(std::string cell, char decimal_mark = '.');

/// Whether a cell stands for a missing number, as an empty one, NaN and a spreadsheet's #N/A do.
bool is_missing(const std::string &cell);

/// A column's name in lower case, without a unit in brackets.
std::string column_name(const std::string &cell);

} // namespace holistic
