#pragma once

#include <filesystem>
#include <string>
#include <vector>

namespace holistic::testing {

/// A path in the checkout, such as "tests/data/subgrid.csv".
std::filesystem::path source_path(const std::string &relative);

/// The cells of a plain CSV file, without its header.
std::vector<std::vector<std::string>> read_csv(const std::filesystem::path &file);

} // namespace holistic::testing
