#pragma once

#include <cstdint>
#include <filesystem>
#include <string>
#include <variant>
#include <vector>

namespace holistic {

using NamedNumbers = std::vector<std::pair<std::string, double>>;
using Summary = std::vector<
    std::pair<std::string, std::variant<std::string, std::int64_t, double, std::nullptr_t, NamedNumbers>>>;

/// Replaces the file with the entries as JSON.
void write_summary(const std::filesystem::path &file, const Summary &summary);

/// An entry of such a file, as text; empty if it cannot be read.
std::string read_summary(const std::filesystem::path &file, const std::string &key);

} // namespace holistic
