#pragma once

#include <filesystem>
#include <optional>
#include <string>

namespace holistic {

/// Empty if the user has none.
std::filesystem::path cache_directory();

/// A file in the user's cache directory, named after the content that it was made from. Any number of
/// processes may read and write it at once.
class CacheEntry {
public:
  /// `description` must say everything that the entry depends on, besides the library's version.
  CacheEntry(const std::string &kind, const std::string &description);

  /// Nothing if the entry is missing, damaged, made for something else, or another user's.
  std::optional<std::string> read() const;
  /// Returns whether it succeeded. A run does not need the cache.
  bool write(const std::string &payload) const;

  bool exists() const;
  /// Empty if the user has no cache directory.
  const std::filesystem::path &path() const { return file; }

private:
  std::string header;
  std::filesystem::path file;
};

} // namespace holistic
