#include "support/text_file.h"

#include "compatibility/format.h"

#include <holistic/errors.h>

#include <boost/locale/encoding_utf.hpp>

#include <algorithm>
#include <array>
#include <cerrno>
#include <cstring>
#include <fstream>

namespace holistic {

namespace {

using namespace std::string_view_literals;
namespace utf = boost::locale::utf;

template <typename Unit>
std::string from_wide(std::string_view bytes, bool big_endian) {
  std::basic_string<Unit> units(bytes.size() / sizeof(Unit), 0);
  for (std::size_t i = 0; i < units.size() * sizeof(Unit); ++i) {
    const std::size_t place = big_endian ? sizeof(Unit) - 1 - i % sizeof(Unit) : i % sizeof(Unit);
    units[i / sizeof(Unit)] |=
        static_cast<Unit>(static_cast<std::uint32_t>(static_cast<unsigned char>(bytes[i])) << 8 * place);
  }
  try {
    if (bytes.size() % sizeof(Unit) == 0)
      return boost::locale::conv::utf_to_utf<char>(units, boost::locale::conv::stop);
  } catch (const boost::locale::conv::conversion_error &) {
  }
  throw InputError(
      fmt::format("the file starts as UTF-{} text, but is not; save it as UTF-8", 8 * sizeof(Unit)));
}

/// Bytes that are not UTF-8 are taken for Latin-1.
std::string from_narrow(std::string_view bytes) {
  std::string text;
  text.reserve(bytes.size());
  for (auto at = bytes.begin(); at != bytes.end();) {
    auto next = at;
    utf::code_point point = utf::utf_traits<char>::decode(next, bytes.end());
    if (point == utf::illegal || point == utf::incomplete) {
      point = static_cast<unsigned char>(*at);
      next = at + 1;
    }
    utf::utf_traits<char>::encode(point, std::back_inserter(text));
    at = next;
  }
  return text;
}

std::string to_utf8(std::string_view bytes) {
  if (bytes.starts_with("\xFF\xFE\0\0"sv) || bytes.starts_with("\0\0\xFE\xFF"sv))
    return from_wide<char32_t>(bytes, bytes[0] == 0);
  if (bytes.starts_with("\xFF\xFE") || bytes.starts_with("\xFE\xFF"))
    return from_wide<char16_t>(bytes, bytes[0] == '\xFE');
  // Without a mark, UTF-16 shows in the zero byte of its first character.
  if (bytes.size() >= 2 && (bytes[0] == 0) != (bytes[1] == 0))
    return from_wide<char16_t>(bytes, bytes[0] == 0);
  return from_narrow(bytes);
}

} // namespace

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
    throw InputError(fmt::format("the file is larger than the limit of {} bytes", max_bytes));
  if (!in.eof())
    throw InputError(fmt::format("cannot read the file: {}", std::strerror(errno)));
  return bytes;
}

std::string decode_text(std::string_view bytes) {
  const std::string decoded = to_utf8(bytes);
  std::string_view rest = decoded;
  while (rest.starts_with("\xEF\xBB\xBF"))
    rest.remove_prefix(3);
  if (rest.ends_with('\x1A')) // The end-of-file mark of DOS.
    rest.remove_suffix(1);

  std::string text;
  text.reserve(rest.size());
  for (std::size_t i = 0; i < rest.size(); ++i) {
    const char c = rest[i];
    if (c == '\r') {
      // Text that was converted twice ends its lines in CR CR LF.
      if (!rest.substr(i).starts_with("\r\n") && !rest.substr(i).starts_with("\r\r\n"))
        text += '\n';
    } else if (static_cast<unsigned char>(c) < ' ' && c != '\n' && c != '\t' && c != '\f') {
      throw InputError(fmt::format("this is not a text file: line {} holds the control character {:#04x}",
                                   1 + std::count(text.begin(), text.end(), '\n'), static_cast<int>(c)));
    } else {
      text += c;
    }
  }
  return text;
}

std::string read_text_file(const std::filesystem::path &file, std::size_t max_bytes) {
  try {
    return decode_text(read_bytes(file, max_bytes));
  } catch (const InputError &error) {
    throw InputError(fmt::format("{}: {}", file.string(), error.what()));
  }
}

} // namespace holistic
