#pragma once

#include <cstddef>
#include <filesystem>
#include <string>
#include <string_view>

namespace holistic {

/// The text of a user's file as UTF-8 with plain newlines, whatever its byte-order mark, encoding and line
/// ends. Throws InputError, naming the file, if it is unreadable, not text, or larger than `max_bytes`.
std::string read_text_file(const std::filesystem::path &file, std::size_t max_bytes);

/// Likewise for the contents of a file.
std::string decode_text(std::string_view bytes);

} // namespace holistic
