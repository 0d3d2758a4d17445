#pragma once

#include <cstddef>
#include <filesystem>
#include <string>
#include <string_view>

namespace holistic {

/// The text of a user's file as UTF-8 with plain newlines, whatever its byte-order mark, encoding and line
/// ends. Throws InputError, naming the file, if it is unreadable, not text, or larger than `max_bytes`.
std::string read_text_file(const std::filesystem::path &file, std::size_t max_bytes);

/// A file as it is. Throws InputError, with the cause but not the name, if it is unreadable or too large.
std::string read_bytes(const std::filesystem::path &file, std::size_t max_bytes = std::string::npos);

/// As read_text_file(), for the contents of a file.
std::string decode_text(std::string_view bytes);

} // namespace holistic
