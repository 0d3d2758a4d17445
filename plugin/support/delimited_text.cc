#include "support/delimited_text.h"

#include "support/dates.h"

#include "compatibility/format.h"

#include <holistic/errors.h>

#include <boost/algorithm/string/case_conv.hpp>
#include <boost/algorithm/string/replace.hpp>

#include <algorithm>
#include <charconv>
#include <cmath>
#include <map>
#include <set>
#include <tuple>

namespace holistic {

namespace {

constexpr std::string_view byte_order_mark = "\uFEFF";
/// DOS ends a file with the last.
constexpr std::string_view blanks = " \t\f\x1A";

bool is_ascii(std::string_view text) {
  return std::ranges::all_of(text, [](char c) { return static_cast<unsigned char>(c) < 128; });
}

std::string trimmed(std::string cell) {
  if (!is_ascii(cell))
    for (const std::string_view blank : {"\u00A0", "\u202F", "\u200B", "\uFEFF"})
      boost::replace_all(cell, blank, " ");
  cell.erase(cell.find_last_not_of(blanks) + 1);
  cell.erase(0, cell.find_first_not_of(blanks));
  return cell;
}

/// Removes the marks between thousands from the whole part of a number. False unless they group it in threes.
bool ungroup(std::string &number, char decimal_mark) {
  const char *marks = decimal_mark == '.' ? ", '" : ". '";
  std::size_t mark = number.find_first_of(marks);
  if (mark == std::string::npos)
    return true;
  const std::size_t first = number.find_first_not_of("+-");
  if (mark == first || mark > first + 3 || number[first] == '0' || number.find_first_of("eE") != number.npos)
    return false;
  for (; mark != std::string::npos; mark = number.find_first_of(marks)) {
    if (number.find(decimal_mark) < mark ||
        std::min(number.find_first_not_of("0123456789", mark + 1), number.size()) != mark + 4)
      return false;
    number.erase(mark, 1);
  }
  return true;
}

bool is_number_somewhere(const std::string &cell) {
  return parse_cell(cell, '.') || parse_cell(cell, ',');
}

/// What one number shows of the marks in a file.
struct MarkWitness {
  std::string cell{}, place{};

  explicit operator bool() const { return !cell.empty(); }
};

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

std::optional<double> parse_cell(std::string cell, char decimal_mark) {
  if (!is_ascii(cell)) {
    boost::replace_all(cell, "−", "-");
    boost::replace_all(cell, "’", "'");
  }
  // Fortran writes 1.0D-3.
  std::ranges::replace(cell, 'D', 'e');
  if (cell.starts_with(',') || cell.ends_with(',') || !ungroup(cell, decimal_mark))
    return std::nullopt;
  std::ranges::replace(cell, decimal_mark, '.');
  const char *end = cell.data() + cell.size();
  double value = 0;
  const auto [stop, error] =
      std::from_chars(cell.data() + (cell.starts_with('+') && !cell.starts_with("+-") ? 1 : 0), end, value);
  if (error != std::errc{} || stop != end || !std::isfinite(value))
    return std::nullopt;
  return value;
}

bool is_missing(const std::string &cell) {
  static const std::set<std::string> words{"",     "nan",  "-nan", "na", "n/a", "#n/a", "<na>",
                                           "null", "none", "-",    "--", "?",   "*"};
  return words.contains(boost::to_lower_copy(cell, std::locale::classic())) ||
         (cell.starts_with('#') && (cell.ends_with('!') || cell.ends_with('?')) && cell.size() > 2 &&
          cell.find(' ') == cell.npos);
}

std::string column_name(const std::string &cell) {
  return boost::to_lower_copy(trimmed(cell.substr(0, cell.find_first_of("([/\\"))), std::locale::classic());
}

DelimitedText::DelimitedText(std::string_view text, std::string name)
    : rest(text), file_name(std::move(name)) {
  if (text.find('\0') != text.npos)
    throw InputError(file_name + " holds zero bytes, and so is not text; save it as CSV in UTF-8");
  while (rest.starts_with(byte_order_mark))
    rest.remove_prefix(byte_order_mark.size());
  double best = 0;
  for (DelimitedText trial = *this; const char candidate : {';', '\t', '|', ',', ' '}) {
    trial.cell_separator = candidate;
    if (const double fit = trial.fit_of_separator(); fit > best)
      std::tie(best, cell_separator) = std::pair(fit, candidate);
  }
  if (rest.find(cell_separator == ',' ? '"' : ',') != rest.npos)
    find_decimal_mark();
}

// The right separator leaves numbers. A row that is half words, as a title may be, counts for little.
double DelimitedText::fit_of_separator() const {
  constexpr int most_rows = 200, most_cells = 20'000;
  DelimitedText ahead = *this;
  double fit = 0;
  for (std::ptrdiff_t n_rows = 0, n_cells = 0; n_rows < most_rows && n_cells < most_cells; ++n_rows) {
    const std::optional<Row> row = ahead.next_data();
    if (!row)
      break;
    // Between commas, "5 200" is the end of one decimal number and the start of the next.
    const auto n_numbers = std::ranges::count_if(row->cells, [&](const std::string &cell) {
      return (is_number_somewhere(cell) && (cell_separator != ',' || cell.find(' ') == cell.npos)) ||
             is_missing(cell) || parse_moment(cell);
    });
    if (row->cells.size() > 1)
      fit += std::pow(static_cast<double>(n_numbers) / static_cast<double>(row->cells.size()), 2);
    n_cells += std::ssize(row->cells);
  }
  return fit;
}

// 1,5 and 0.125 show their decimal mark, and 1,234.5 its groups too. 95,001 and 1.250 show nothing.
void DelimitedText::find_decimal_mark() {
  std::map<char, MarkWitness> decimal, doubtful;
  bool has_groups = false;
  DelimitedText ahead = *this;
  while (const std::optional<Row> row = ahead.next_data()) {
    if (row->cells.size() > 1 && !parse_moment(row->cells.front()) &&
        !is_number_somewhere(row->cells.front()) && !is_number_somewhere(row->cells[1]) &&
        2 * std::ranges::count_if(row->cells, is_number_somewhere) < std::ssize(row->cells))
      continue;
    for (const std::string &cell : row->cells) {
      const std::size_t first_mark = cell.find_first_of(".,");
      if (first_mark == cell.npos)
        continue;
      const bool fits_point = parse_cell(cell, '.').has_value(),
                 fits_comma = parse_cell(cell, ',').has_value();
      if (!fits_point && !fits_comma)
        continue;
      const char mark = fits_point && fits_comma ? cell[first_mark] : fits_point ? '.' : ',';
      has_groups = has_groups || mark != cell[first_mark];
      if (MarkWitness &witness = (fits_point && fits_comma ? doubtful : decimal)[mark]; !witness)
        witness = {cell, place_of(*row)};
    }
  }
  // Semicolons separate cells just where the comma is taken.
  if (decimal[','] || (!decimal['.'] && doubtful[','] && cell_separator == ';'))
    decimal_mark = ',';
  const char other = decimal_mark == '.' ? ',' : '.';
  const MarkWitness &stray = decimal[other] || has_groups ? decimal[other] : doubtful[other];
  const MarkWitness &usual = decimal[decimal_mark] ? decimal[decimal_mark] : doubtful[decimal_mark];
  if (stray && usual)
    throw InputError(
        fmt::format("{}: '{:.40}' has '{}' where '{:.40}' has '{}'; use one decimal mark, and none "
                    "for thousands",
                    stray.place, stray.cell, other, usual.cell, decimal_mark));
  if (stray)
    throw InputError(
        fmt::format("{}: the comma in '{}' may mark decimals or thousands; save the numbers without "
                    "separators between thousands, and with a decimal point or between semicolons",
                    stray.place, stray.cell));
}

std::optional<DelimitedText::Row> DelimitedText::next() {
  if (rest.empty())
    return std::nullopt;
  std::string_view line(rest.begin(),
                        std::ranges::find_if(rest, [](char c) { return c == '\n' || c == '\r'; }));
  rest.remove_prefix(line.size());
  // A line ends in LF, in CR, or in any number of CR and then LF.
  const std::size_t n_returns = std::min(rest.find_first_not_of('\r'), rest.size());
  rest.remove_prefix(rest.substr(n_returns).starts_with('\n') ? n_returns + 1
                                                              : std::min<std::size_t>(n_returns, 1));

  Row row{++line_number};
  const std::string_view start = line.substr(std::min(line.find_first_not_of(' '), line.size()));
  // NumPy prints its rows in brackets.
  if (start.starts_with('[')) {
    line.remove_prefix(std::min(line.find_first_not_of("[ "), line.size()));
    line = line.substr(0, line.find_last_not_of("], ") + 1);
  }
  row.cells = split_cells(line, cell_separator);
  if (!row.cells.empty() && !is_missing(row.cells.front()) &&
      (start.starts_with('#') || start.starts_with('%') || start.starts_with("//"))) {
    line = start.substr(std::min(start.find_first_not_of("#%/"), start.size()));
    row.is_comment = true;
    row.cells = split_cells(line, line.find(cell_separator) == line.npos ? ' ' : cell_separator);
  }
  return row;
}

std::optional<DelimitedText::Row> DelimitedText::next_data() {
  std::optional<Row> row;
  while ((row = next()) && !row->has_data())
    ;
  return row;
}

std::optional<double> DelimitedText::number(const std::string &cell) const {
  return parse_cell(cell, decimal_mark);
}

std::string DelimitedText::place_of(const Row &row) const {
  return fmt::format("{}:{}", file_name, row.line);
}

} // namespace holistic
