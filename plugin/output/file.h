#pragma once

#include <cstdint>
#include <filesystem>
#include <span>
#include <string>

namespace holistic {

/// An open file. Ranks share one by each writing its own bytes, so that no call waits for another rank and a
/// full disk cannot hang them. Every failure is a RunError that names the file and the cause.
class File {
public:
  enum class Mode { read, write };

  /// For writing, the file is created if it is missing.
  File(std::filesystem::path path, Mode mode);
  File(const File &) = delete;
  File &operator=(const File &) = delete;
  ~File();

  std::int64_t size() const;
  void resize(std::int64_t size);
  void write(std::int64_t offset, std::string_view bytes);
  void write(std::int64_t offset, std::span<const double> values);
  std::string read(std::int64_t offset, std::size_t size) const;
  void read(std::int64_t offset, std::span<double> values) const;
  /// Returns once what was written is on the disk.
  void sync();
  /// Locks the file until this process closes it or dies. False if another has it; true also where the file
  /// system has no locks.
  bool try_lock();

private:
  void read(std::int64_t offset, char *to, std::size_t size) const;
  [[noreturn]] void fail(const char *verb) const;

  std::filesystem::path path;
  int descriptor;
};

/// The name under which a file is written before it takes its own.
std::filesystem::path draft_of(const std::filesystem::path &file);

/// Renames a file, and makes that last.
void move_file(const std::filesystem::path &from, const std::filesystem::path &to);

/// Gives a file new contents at one stroke.
void replace_file(const std::filesystem::path &file, std::string_view text);

} // namespace holistic
