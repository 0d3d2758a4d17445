#pragma once

#include "series/closure/closure.h"

#include <filesystem>
#include <string>
#include <string_view>

namespace holistic {

inline constexpr int closure_format_version = 1;
inline constexpr std::size_t max_closure_bytes = std::size_t{64} << 20;

/// The part of a closure file that says what it was derived for.
std::string specification_text(const Specification &specification);

/// A whole closure file. Parsing it gives the closure back exactly.
std::string closure_text(const Closure &closure);

/// Throws InputError with the file's name, and the line, key and cause of each mistake.
Closure parse_closure(std::string_view text, const std::string &file_name);
Closure read_closure(const std::filesystem::path &file);

/// Whether the text claims to be a closure file, as opposed to a parameter file.
bool is_closure_text(std::string_view text);

/// The terms as bytes, for another rank or the cache of this build. Nothing checks them when they are
/// unpacked.
std::string pack_terms(const Closure &closure);
Closure unpack_terms(const Specification &specification, std::string_view bytes);

} // namespace holistic
