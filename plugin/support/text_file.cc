#include "support/text_file.h"

#include "compatibility/format.h"

#include <holistic/errors.h>

#include <unicode/ucnv.h>
#include <unicode/unistr.h>

#include <array>
#include <cerrno>
#include <cstring>
#include <fstream>

namespace holistic {

std::string read_bytes(const std::filesystem::path &file, std::size_t max_bytes) {
  std::ifstream in(file, std::ios::binary);
  std::string bytes;
  std::array<char, 1 << 16> block{};
  // A pipe has no size, so the limit is also checked while reading.
  std::error_code no_size;
  const std::uintmax_t size = std::filesystem::file_size(file, no_size);
  bool too_large = !no_size && size > max_bytes;
  while (in && !too_large) {
    in.read(block.data(), block.size());
    bytes.append(block.data(), static_cast<std::size_t>(in.gcount()));
    too_large = bytes.size() > max_bytes;
  }
  if (too_large)
    throw InputError(
        fmt::format("{}: the file is larger than the limit of {} bytes", file.string(), max_bytes));
  if (!in.eof())
    throw InputError(fmt::format("{}: cannot read the file: {}", file.string(), std::strerror(errno)));
  return bytes;
}

std::string read_text_file(const std::filesystem::path &file, std::size_t max_bytes) {
  const std::string bytes = read_bytes(file, max_bytes);
  const auto size = static_cast<std::int32_t>(bytes.size());
  UErrorCode status = U_ZERO_ERROR;
  std::string text;
  icu::UnicodeString(bytes.data(), size, ucnv_detectUnicodeSignature(bytes.data(), size, nullptr, &status))
      .toUTF8String(text);
  return text;
}

} // namespace holistic
