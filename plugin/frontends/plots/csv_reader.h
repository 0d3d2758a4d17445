#pragma once

#include <filesystem>
#include <fstream>
#include <string>
#include <vector>

namespace holistic {

/// Reads one of our CSV files row by row, so that it may be larger than memory. Throws InputError.
class CsvReader {
public:
  explicit CsvReader(std::filesystem::path file);

  /// Moves to the next row. A last line without its newline is left out, as a run may still be writing it.
  bool next();

  const std::vector<std::string> &columns() const { return header; }
  const std::string &text(const std::string &column) const;
  /// NaN for an empty cell.
  double number(const std::string &column) const;

private:
  std::filesystem::path file;
  std::ifstream stream;
  std::size_t line_number = 0;
  std::vector<std::string> header, cells;
};

} // namespace holistic
