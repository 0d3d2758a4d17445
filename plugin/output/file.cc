#include "output/file.h"

#include "compatibility/format.h"
#include "grid/box.h"

#include <holistic/errors.h>

#include <fcntl.h>
#include <sys/file.h>
#include <unistd.h>
#include <zlib.h>

#include <cerrno>
#include <cstring>
#include <utility>

namespace holistic {

std::uint64_t crc_of(std::string_view bytes, std::uint64_t before) {
  return crc32_z(before, reinterpret_cast<const Bytef *>(bytes.data()), bytes.size());
}

File::File(std::filesystem::path file, Mode mode)
    : path(std::move(file)),
      descriptor(open(path.c_str(), O_CLOEXEC | (mode == Mode::read ? O_RDONLY : O_RDWR | O_CREAT), 0666)) {
  if (descriptor < 0)
    fail(mode == Mode::read ? "read" : "write");
}

File::~File() {
  if (descriptor >= 0)
    ::close(descriptor);
}

void File::close() {
  if (::close(std::exchange(descriptor, -1)) != 0 && errno != EINTR)
    fail("write");
}

void File::fail(const char *verb) const {
  const int cause = errno;
  throw RunError(fmt::format("cannot {} {}: {}", verb, final_name(path).string(), std::strerror(cause)));
}

std::int64_t File::size() const {
  const off_t end = lseek(descriptor, 0, SEEK_END);
  if (end < 0)
    fail("read");
  return end;
}

void File::resize(std::int64_t new_size) {
  if (size() != new_size && ftruncate(descriptor, new_size) != 0)
    fail("write");
}

void File::write(std::int64_t offset, std::string_view bytes) {
  while (!bytes.empty()) {
    const ssize_t written = pwrite(descriptor, bytes.data(), bytes.size(), offset);
    if (written < 0 && errno != EINTR)
      fail("write");
    if (written > 0) {
      offset += written;
      bytes.remove_prefix(static_cast<std::size_t>(written));
    }
  }
}

void File::read(std::int64_t offset, char *to, std::size_t size) const {
  for (const char *end = to + size; to < end;) {
    const ssize_t got = pread(descriptor, to, static_cast<std::size_t>(end - to), offset);
    if (got == 0)
      throw RunError(fmt::format("cannot read {}: it is cut short", path.string()));
    if (got < 0 && errno != EINTR)
      fail("read");
    if (got > 0) {
      offset += got;
      to += got;
    }
  }
}

std::string File::read(std::int64_t offset, std::size_t size) const {
  std::string bytes(size, 0);
  read(offset, bytes.data(), size);
  return bytes;
}

void File::read(std::int64_t offset, std::span<double> values) const {
  read(offset, reinterpret_cast<char *>(values.data()), values.size_bytes());
}

std::uint64_t File::crc(std::int64_t first, std::int64_t end) const {
  std::uint64_t sum = 0;
  for_each_chunk(between(first, end), 1 << 20,
                 [&](Window chunk) { sum = crc_of(read(chunk.first, chunk.size), sum); });
  return sum;
}

void File::sync() {
  if (fsync(descriptor) != 0 && errno != EINVAL)
    fail("write");
}

bool File::try_lock() {
  return flock(descriptor, LOCK_EX | LOCK_NB) == 0 || errno != EWOULDBLOCK;
}

std::filesystem::path draft_of(const std::filesystem::path &file) {
  return file.string() + ".draft";
}

std::filesystem::path final_name(std::filesystem::path file) {
  return file.extension() == ".draft" ? file.replace_extension() : file;
}

Draft::~Draft() {
  if (is_owner)
    unlink(path.c_str());
}

void move_file(const std::filesystem::path &from, const std::filesystem::path &to) {
  std::filesystem::rename(from, to);
  File(std::filesystem::absolute(to).parent_path(), File::Mode::read).sync();
}

void replace_file(const std::filesystem::path &file, std::string_view text) {
  const Draft draft(file);
  File written(draft.path, File::Mode::write);
  written.resize(0);
  written.write(0, text);
  written.sync();
  written.close();
  std::filesystem::rename(draft.path, file);
}

} // namespace holistic
