#pragma once

#include <cstdint>
#include <filesystem>
#include <span>
#include <string>

namespace holistic {

/// The CRC-32 of some bytes, after others whose CRC is `before`.
std::uint64_t crc_of(std::string_view bytes, std::uint64_t before = 0);

/// An open file. Every failure is a RunError that names the file and the cause.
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
  std::string read(std::int64_t offset, std::size_t size) const;
  void read(std::int64_t offset, std::span<double> values) const;
  /// The CRC-32 of the bytes from `first` up to `end`.
  std::uint64_t crc(std::int64_t first, std::int64_t end) const;
  /// Returns once what was written is on the disk.
  void sync();
  /// NFS may tell only here that a write has failed, and not to a later sync() through another File.
  void close();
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

/// The name that a draft will take, and so the one for a message. Any other file keeps its own.
std::filesystem::path final_name(std::filesystem::path file);

/// Removes a file's draft when it goes out of scope, so that a failure gives the room back.
class Draft {
public:
  /// Only the rank that writes it `is_owner`.
  explicit Draft(const std::filesystem::path &file, bool is_owner = true)
      : path(draft_of(file)), is_owner(is_owner) {}
  Draft(const Draft &) = delete;
  Draft &operator=(const Draft &) = delete;
  ~Draft();

  const std::filesystem::path path;

private:
  bool is_owner;
};

/// Renames a file, and makes that last.
void move_file(const std::filesystem::path &from, const std::filesystem::path &to);

/// Gives a file new contents at one stroke.
void replace_file(const std::filesystem::path &file, std::string_view text);

} // namespace holistic
