#include "frontends/plots/csv_reader.h"

#include "compatibility/format.h"
#include "support/delimited_text.h"

#include <holistic/errors.h>

#include <algorithm>
#include <limits>

namespace holistic {

CsvReader::CsvReader(std::filesystem::path path) : file(std::move(path)), stream(file) {
  if (!next())
    throw InputError(fmt::format("{}: the file is missing, unreadable or empty", file.string()));
  header = cells;
}

bool CsvReader::next() {
  std::string line;
  do {
    if (!std::getline(stream, line) || stream.eof())
      return false;
    ++line_number;
    cells = split_cells(std::string_view(line).substr(0, line.find('\r')), ',');
  } while (cells.empty());
  cells.resize(std::max(cells.size(), header.size()));
  return true;
}

const std::string &CsvReader::text(const std::string &column) const {
  const auto place = std::find(header.begin(), header.end(), column);
  if (place == header.end())
    throw InputError(fmt::format("{}:1: there is no column '{}'", file.string(), column));
  return cells[static_cast<std::size_t>(place - header.begin())];
}

double CsvReader::number(const std::string &column) const {
  const std::string &cell = text(column);
  if (cell.empty())
    return std::numeric_limits<double>::quiet_NaN();
  if (const auto value = parse_cell(cell))
    return *value;
  throw InputError(fmt::format("{}:{}: column '{}': '{:.40}' is not a finite number", file.string(),
                               line_number, column, cell));
}

} // namespace holistic
