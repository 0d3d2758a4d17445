#include "kernels/cache.h"

#include "compatibility/format.h"
#include "kernels/program.h"
#include "support/text_file.h"

#include <holistic/errors.h>

#include <sys/stat.h>
#include <unistd.h>

#include <cstdlib>
#include <fstream>

namespace holistic {

std::filesystem::path cache_directory() {
  if (const char *root = std::getenv("XDG_CACHE_HOME"); root && *root == '/')
    return std::filesystem::path(root) / "holistic";
  if (const char *home = std::getenv("HOME"); home && *home == '/')
    return std::filesystem::path(home) / ".cache" / "holistic";
  return {};
}

namespace {

std::string checksum(std::string_view bytes) {
  return fmt::format("{:016x}", content_hash(bytes));
}

} // namespace

CacheEntry::CacheEntry(const std::string &kind, const std::string &description)
    : header(fmt::format("holistic {} cache 1: {}\n{}\n", HOLISTIC_VERSION, kind, description)) {
  if (const std::filesystem::path directory = cache_directory(); !directory.empty())
    file = directory / fmt::format("{}.{}", checksum(header), kind);
}

bool CacheEntry::exists() const {
  std::error_code ignored;
  return std::filesystem::exists(file, ignored);
}

std::optional<std::string> CacheEntry::read() const {
  struct stat status {};
  if (stat(file.c_str(), &status) != 0 || !S_ISREG(status.st_mode) || status.st_uid != geteuid())
    return std::nullopt;
  std::string contents;
  try {
    contents = read_bytes(file);
  } catch (const InputError &) {
    return std::nullopt;
  }
  const std::string_view bytes = contents;
  const std::size_t start = header.size() + checksum("").size();
  if (bytes.size() < start || !bytes.starts_with(header + checksum(bytes.substr(start))))
    return std::nullopt;
  return std::string(bytes.substr(start));
}

// Readers see the old entry or the new one, never a part: it is written under a name of its own, and renamed.
bool CacheEntry::write(const std::string &payload) const {
  std::error_code error;
  std::filesystem::create_directories(file.parent_path(), error);
  std::string draft = file.string() + ".XXXXXX";
  if (error || close(mkstemp(draft.data())) != 0)
    return false;
  std::ofstream out(draft, std::ios::binary);
  out << header << checksum(payload) << payload;
  out.close();
  if (out)
    std::filesystem::rename(draft, file, error);
  const bool written = out && !error;
  std::filesystem::remove(draft, error);
  return written;
}

} // namespace holistic
