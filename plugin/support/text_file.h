#pragma once

#include <cstddef>
#include <filesystem>
#include <string>

namespace holistic {

/// A file as it is. Throws InputError, naming the file, if it is unreadable or larger than `max_bytes`.
std::string read_bytes(const std::filesystem::path &file, std::size_t max_bytes = std::string::npos);

/// Likewise as UTF-8, from that or from the encoding that a byte-order mark names. Any other bytes become
/// U+FFFD, which spoils a number but not a title.
std::string read_text_file(const std::filesystem::path &file, std::size_t max_bytes);

} // namespace holistic
