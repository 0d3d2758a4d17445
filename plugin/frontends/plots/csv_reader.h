#pragma once

#include "frontends/plots/series_rows.h"

#include <filesystem>
#include <fstream>
#include <string>
#include <vector>

namespace holistic {

class CsvReader final : public RowSource {
public:
  explicit CsvReader(std::filesystem::path file);

  /// A last line without its newline is left out.
  bool next() override;
  const std::vector<std::string> &columns() const override { return header; }
  const std::string &text(const std::string &column) const;
  double number(const std::string &column) const override;

private:
  std::filesystem::path file;
  std::ifstream stream;
  std::size_t line_number = 0;
  std::vector<std::string> header, cells;
};

} // namespace holistic
