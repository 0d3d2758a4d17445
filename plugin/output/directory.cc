#include "output/directory.h"

#include "compatibility/format.h"
#include "parallel/ranks.h"

#include <holistic/errors.h>

#include <unistd.h>

#include <cstring>
#include <sstream>
#include <thread>

namespace holistic {

namespace {

namespace fs = std::filesystem;

constexpr const char *manifest_name = "manifest.txt";
constexpr std::string_view manifest_title =
    "# Holistic manifest 1. A new run here removes the files below.\n";

/// Whether a name is of the kind that we write, and so cannot lead out of the directory.
bool is_plain(std::string_view name) {
  if (name.starts_with("frames/"))
    name.remove_prefix(std::strlen("frames/"));
  return !name.empty() && name[0] != '.' && name.find('/') == std::string_view::npos;
}

/// After an abort, the launcher may return a moment before the rank that holds the lock has died.
bool locks_soon(File &file) {
  for (int attempt = 0; attempt < 100; ++attempt) {
    if (file.try_lock())
      return true;
    std::this_thread::sleep_for(std::chrono::milliseconds(20));
  }
  return false;
}

} // namespace

void require_writable(const fs::path &directory) {
  std::error_code error;
  fs::path existing = fs::absolute(directory);
  while (!fs::exists(existing, error) && existing.has_relative_path())
    existing = existing.parent_path();
  if (!fs::is_directory(existing, error))
    throw InputError(fmt::format("output.directory: {} is not a directory", existing.string()));
  if (access(existing.c_str(), W_OK | X_OK) != 0)
    throw InputError(
        fmt::format("output.directory: cannot write in {}: {}", existing.string(), std::strerror(errno)));
}

void list_picture(const fs::path &picture) {
  const fs::path path = picture.parent_path() / manifest_name;
  if (!fs::exists(path))
    return;
  File manifest(path, File::Mode::write);
  const std::string text = manifest.read(0, static_cast<std::size_t>(manifest.size())),
                    line = picture.filename().string() + '\n';
  if (text.starts_with(manifest_title) && text.ends_with('\n') && text.find('\n' + line) == std::string::npos)
    manifest.write(manifest.size(), line);
  manifest.close();
}

OutputDirectory::OutputDirectory(fs::path path, MPI_Comm communicator)
    : root(std::move(path)), ranks(communicator) {
  on_first_rank(ranks, [&] {
    require_writable(root);
    std::error_code error;
    if (fs::create_directories(root, error); error)
      throw InputError(fmt::format("output.directory: cannot create {}: {}", root.string(), error.message()));
    manifest.emplace(root / manifest_name, File::Mode::write);
    if (!locks_soon(*manifest))
      throw InputError(
          fmt::format("output.directory: another run is using {}; wait for it, or choose another directory",
                      root.string()));
    read_manifest();
  });
}

void OutputDirectory::read_manifest() {
  if (manifest->size() == 0)
    manifest->write(0, manifest_title);
  const std::string text = manifest->read(0, static_cast<std::size_t>(manifest->size()));
  if (!text.starts_with(manifest_title))
    refuse_foreign(manifest_name);
  // A kill may have cut the last line short.
  const std::size_t end = text.rfind('\n') + 1;
  manifest->resize(static_cast<std::int64_t>(end));
  std::istringstream lines(text.substr(manifest_title.size(), end - manifest_title.size()));
  for (std::string name; std::getline(lines, name);)
    if (is_plain(name))
      names.insert(name);
}

void OutputDirectory::refuse_foreign(const std::string &name) const {
  if (!names.contains(name) && fs::exists(fs::symlink_status(root / name)))
    throw InputError(
        fmt::format("output.directory: {} is in the way, and no run wrote it; move it, or choose "
                    "another directory",
                    (root / name).string()));
}

void OutputDirectory::require_ours(const std::vector<std::string> &wanted) {
  on_first_rank(ranks, [&] {
    for (const std::string &name : wanted)
      refuse_foreign(name);
  });
}

fs::path OutputDirectory::claim(const std::string &name) {
  on_first_rank(ranks, [&] {
    refuse_foreign(name);
    fs::create_directories((root / name).parent_path());
    if (names.insert(name).second)
      manifest->write(manifest->size(), name + '\n');
  });
  return root / name;
}

void OutputDirectory::erase(const std::string &name) {
  if (names.contains(name)) {
    fs::remove(root / name);
    fs::remove(draft_of(root / name));
  }
}

bool OutputDirectory::remove(const std::string &name) {
  on_first_rank(ranks, [&] { erase(name); });
  return max_over_ranks(names.contains(name) ? 1 : 0, ranks) > 0;
}

void OutputDirectory::clear(const std::vector<std::string> &first) {
  on_first_rank(ranks, [&] {
    for (const std::string &name : first)
      erase(name);
    for (const std::string &name : names)
      erase(name);
    rmdir((root / "frames").c_str());
    names.clear();
    manifest->resize(std::ssize(manifest_title));
  });
}

void OutputDirectory::remove_pictures() {
  on_first_rank(ranks, [&] {
    for (const std::string &name : names)
      if (name.ends_with(".png"))
        erase(name);
  });
}

void OutputDirectory::dissolve() {
  clear({});
  on_first_rank(ranks, [&] {
    fs::remove(root / manifest_name);
    rmdir(root.c_str());
  });
}

} // namespace holistic
