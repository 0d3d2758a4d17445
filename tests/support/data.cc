#include "support/data.h"

#include <cstdlib>
#include <fstream>
#include <sstream>
#include <stdexcept>

namespace holistic::testing {

std::filesystem::path source_path(const std::string &relative) {
  const char *root = std::getenv("HOLISTIC_SOURCE_DIR");
  return std::filesystem::absolute(root ? root : ".") / relative;
}

std::vector<std::vector<std::string>> read_csv(const std::filesystem::path &file) {
  std::ifstream in(file);
  std::string line;
  if (!std::getline(in, line))
    throw std::runtime_error("cannot read " + file.string());
  std::vector<std::vector<std::string>> rows;
  while (std::getline(in, line)) {
    std::istringstream cells(line);
    auto &row = rows.emplace_back();
    for (std::string cell; std::getline(cells, cell, ',');)
      row.push_back(cell);
  }
  return rows;
}

} // namespace holistic::testing
