#include "compatibility/format.h"
#include "data/line/table.h"
#include "support/activity.h"
#include "support/delimited_text.h"
#include "support/text_file.h"

#include <holistic/errors.h>

#include <algorithm>
#include <deque>
#include <tuple>

namespace holistic {

namespace {

constexpr std::size_t max_values = 8'000'000;
constexpr std::size_t max_reported = 10;
constexpr std::size_t max_title_lines = 100;

/// A column of values, with the x or t that its heading gives in the wide form.
struct ValueColumn {
  std::size_t index;
  double coordinate = 0;
};

struct Header {
  std::vector<std::string> cells;
  std::optional<std::size_t> x_column{};
  std::optional<std::size_t> t_column{};
  std::vector<ValueColumn> value_columns{};
  /// In the wide form, a heading that should be a number.
  std::optional<std::size_t> bad_column{};
};

/// A heading such as `0.5` or `x=0.5`.
std::optional<double> heading_coordinate(const std::string &cell, const DelimitedText &text) {
  const std::size_t start = cell.find_first_not_of("xXtT=_ ");
  if (start == std::string::npos)
    return std::nullopt;
  // No number of the file may have shown that its decimal mark is the comma.
  const std::optional<double> number = text.number(cell.substr(start));
  return number ? number : parse_cell(cell.substr(start), ',');
}

std::optional<Header> as_header(const std::vector<std::string> &cells, const DelimitedText &text) {
  Header header{cells};
  std::vector<ValueColumn> numbered, named, others;
  for (std::size_t i = 0; i < header.cells.size(); ++i) {
    const std::string name = column_name(header.cells[i]);
    if ((name == "x" || name == "position") && !header.x_column)
      header.x_column = i;
    else if ((name == "t" || name == "time") && !header.t_column)
      header.t_column = i;
    else if (name == "phi" || name == "φ" || name == "f" || name == "forcing" || name == "value")
      named.push_back({i});
    else if (const auto coordinate = heading_coordinate(header.cells[i], text))
      numbered.push_back({i, *coordinate});
    else if (!name.empty())
      others.push_back({i});
  }
  if (header.x_column && header.t_column) {
    header.value_columns = named.empty() ? others : named;
    return header.value_columns.size() == 1 ? std::optional(header) : std::nullopt;
  }
  header.value_columns = numbered;
  if (!named.empty() || !others.empty())
    header.bad_column = (others.empty() ? named : others).front().index;
  return (header.x_column || header.t_column) && !numbered.empty() ? std::optional(header) : std::nullopt;
}

class TableReader {
public:
  explicit TableReader(DelimitedText text) : text(std::move(text)), name(this->text.name()) {}

  Table read() {
    const Header header = find_header();
    for (std::optional<DelimitedText::Row> row; mistakes.size() < max_reported && (row = text.next_data());) {
      line_number = row->line;
      read_row(header, row->cells);
    }
    throw_mistakes();
    Table table = arrange();
    throw_mistakes();
    return table;
  }

private:
  struct Sample {
    double t, x, value;
    std::size_t line;
  };

  Header find_header() {
    std::string near_miss;
    for (std::optional<DelimitedText::Row> row; line_number < max_title_lines && (row = text.next());) {
      line_number = row->line;
      std::optional<Header> header = as_header(row->cells, text);
      // A comment is the header only if numbers follow.
      if (!header || (row->is_comment && !has_number(DelimitedText(text).next().value_or(*row).cells)))
        continue;
      if (!header->bad_column)
        return std::move(*header);
      if (near_miss.empty())
        near_miss = fmt::format("{}: the heading '{:.40}' is not a number", text.place_of(*row),
                                header->cells[header->bad_column.value_or(0)]);
    }
    if (!near_miss.empty())
      throw InputError(near_miss);
    throw InputError(fmt::format("{}: found no header; name the columns t, x and phi, or for the wide form t "
                                 "and then the x of each column",
                                 name));
  }

  bool has_number(const std::vector<std::string> &cells) const {
    return std::ranges::any_of(cells, [&](const std::string &cell) { return text.number(cell).has_value(); });
  }

  void read_row(const Header &header, const std::vector<std::string> &cells) {
    const bool gives_units = samples.empty() && cells.size() == header.cells.size() && !has_number(cells);
    if (cells.empty() || cells == header.cells || gives_units)
      return;
    if (cells.size() > header.cells.size())
      return refuse(line_number, fmt::format("the row has {} cells, but the header {}{}", cells.size(),
                                             header.cells.size(),
                                             text.separator() == ','
                                                 ? "; with decimal commas, separate the cells by semicolons"
                                                 : ""));
    for (std::size_t column = 0; column < cells.size() && !(header.x_column && header.t_column); ++column)
      if (column_name(header.cells[column]).empty() && !cells[column].empty())
        return refuse(line_number, fmt::format("column {} has a value but no heading", column + 1));
    const auto number = [&](std::size_t column) {
      const std::string cell = column < cells.size() ? cells[column] : "";
      const std::optional<double> value = text.number(cell);
      if (!value)
        refuse(line_number, fmt::format("column '{:.40}': {}", header.cells[column],
                                        cell.empty() ? "the cell is empty"
                                                     : fmt::format("'{:.40}' is not a finite number", cell)));
      return value.value_or(0);
    };
    if (samples.size() + header.value_columns.size() > max_values)
      throw InputError(fmt::format("{}:{}: the table has more than {} values, which is the limit", name,
                                   line_number, max_values));
    const double t = header.t_column ? number(*header.t_column) : 0;
    const double x = header.x_column ? number(*header.x_column) : 0;
    for (const auto &[index, coordinate] : header.value_columns)
      samples.push_back(
          {header.t_column ? t : coordinate, header.x_column ? x : coordinate, number(index), line_number});
  }

  Table arrange() {
    std::sort(samples.begin(), samples.end(), [](const Sample &a, const Sample &b) {
      return std::tie(a.t, a.x, a.line) < std::tie(b.t, b.x, b.line);
    });
    Table table{name, {}, {}, {}};
    table.values.reserve(samples.size());
    std::size_t n_first = 0;
    for (std::size_t i = 0; i < samples.size(); ++i) {
      const Sample &sample = samples[i];
      if (i == 0 || sample.t != samples[i - 1].t)
        table.t.push_back(sample.t);
      else if (sample.x == samples[i - 1].x)
        refuse(sample.line, fmt::format("t = {}, x = {} was given before, on line {}", sample.t, sample.x,
                                        samples[i - 1].line));
      // Nearly every place is one of the first time's, which are in order.
      if (table.t.size() == 1)
        n_first = i + 1;
      if (table.t.size() == 1 || !std::binary_search(table.x.data(), table.x.data() + n_first, sample.x))
        table.x.push_back(sample.x);
      table.values.push_back(sample.value);
    }
    std::sort(table.x.begin(), table.x.end());
    table.x.erase(std::unique(table.x.begin(), table.x.end()), table.x.end());
    table.x.shrink_to_fit();
    if (table.t.size() < 2)
      refuse(line_number, "the table needs at least two times");
    if (mistakes.empty())
      require_every_pair(table);
    return table;
  }

  void require_every_pair(const Table &table) {
    auto sample = samples.begin();
    for (const double t : table.t)
      for (const double x : table.x) {
        if (sample == samples.end() || sample->t != t || sample->x != x)
          return refuse(
              (sample == samples.end() ? samples.back() : *sample).line,
              fmt::format("there is no value for t = {}, x = {}; every time needs the same places", t, x));
        ++sample;
      }
  }

  void refuse(std::size_t line, const std::string &cause) {
    if (mistakes.size() < max_reported)
      mistakes.push_back(fmt::format("{}:{}: {}", name, line, cause));
  }

  void throw_mistakes() const {
    std::string all;
    for (const std::string &mistake : mistakes)
      all += (all.empty() ? "" : "\n") + mistake;
    if (!all.empty())
      throw InputError(all);
  }

  DelimitedText text;
  std::string name;
  std::size_t line_number = 0;
  /// It grows without a second copy.
  std::deque<Sample> samples;
  std::vector<std::string> mistakes;
};

} // namespace

Table parse_table(std::string_view text, const std::string &name) {
  return TableReader(DelimitedText(text, name)).read();
}

Table read_table(const std::filesystem::path &file) {
  const Activity activity("Reading " + file.string());
  try {
    return parse_table(read_text_file(file, max_table_bytes), file.string());
  } catch (const std::bad_alloc &) {
    throw InputError(fmt::format(
        "{}: the table needs more memory than this rank has, about 40 bytes a value beside its text; "
        "use fewer places or times",
        file.string()));
  }
}

double bytes_to_read(const Table &table) {
  std::error_code gone;
  const std::uintmax_t size = std::filesystem::file_size(table.name, gone);
  return 42 * static_cast<double>(table.values.size()) + (gone ? 0 : static_cast<double>(size));
}

} // namespace holistic
