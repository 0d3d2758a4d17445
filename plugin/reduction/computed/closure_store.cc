#include "reduction/computed/closure_store.h"

#include "compatibility/format.h"
#include "kernels/cache.h"
#include "parallel/logging.h"
#include "parallel/ranks.h"
#include "support/activity.h"

#include <holistic/errors.h>

namespace holistic {

namespace {

namespace fs = std::filesystem;

const std::array suffixes{fmt::format(".{}.h5", ClosureStore::closure),
                          fmt::format(".{}.h5", ClosureStore::memories)};
constexpr std::uintmax_t cache_bytes = std::uintmax_t{4} << 30;

/// The newest stays, however large it is.
void make_room(const fs::path &directory) {
  std::error_code ignored;
  std::multimap<fs::file_time_type, fs::path, std::greater<>> files;
  for (const fs::directory_entry &entry : fs::directory_iterator(directory, ignored))
    if (std::ranges::any_of(
            suffixes, [&](const std::string &suffix) { return entry.path().string().ends_with(suffix); }) &&
        entry.is_regular_file(ignored))
      files.emplace(entry.last_write_time(ignored), entry.path());
  std::uintmax_t total = 0;
  for (const auto &[time, file] : files) {
    const bool is_newest = total == 0;
    if (const std::uintmax_t size = fs::file_size(file, ignored);
        !ignored && (total += size) > cache_bytes && !is_newest)
      fs::remove(file, ignored);
  }
}

} // namespace

ClosureStore::ClosureStore(const fs::path &given, Grid elements, std::size_t cells_per_element)
    : grid(std::move(elements)), cells_per_element(cells_per_element), is_cache(given.empty()) {
  std::string name = is_cache ? cache_directory() : given;
  broadcast(name, grid.communicator);
  directory = name;
  for (const std::string &suffix : suffixes)
    if (rank_of(grid.communicator) == 0)
      remove_abandoned_drafts(directory, suffix);
}

fs::path ClosureStore::path_of(const char *kind, std::uint64_t key) const {
  return directory / fmt::format("{}.{}.h5", spelt(key), kind);
}

bool ClosureStore::load(const char *kind, std::uint64_t key,
                        const std::function<void(const ArrayFile &)> &read) {
  const fs::path path = path_of(kind, key);
  std::error_code ignored;
  const bool is_first = rank_of(grid.communicator) == 0;
  if (directory.empty() ||
      max_over_ranks(is_first && fs::exists(path, ignored) ? 1 : 0, grid.communicator) == 0)
    return false;
  const Activity activity("Loading from the store");
  try {
    const ArrayFile file(path, grid.communicator);
    if (file.text("key") != spelt(key))
      throw RunError(path.string() + " belongs to another medium");
    read(file);
  } catch (const RunError &error) {
    warn(grid.communicator, fmt::format("the {} {} computed again, since {}", kind,
                                        std::string_view(kind) == closure ? "is" : "are", error.what()));
    return false;
  }
  if (is_first && is_cache)
    fs::last_write_time(path, fs::file_time_type::clock::now(), ignored);
  return true;
}

// One failure is warning enough.
void ClosureStore::save(const char *kind, std::uint64_t key, const ArrayWriter &arrays) {
  if (directory.empty())
    return;
  const Activity activity("Writing to the store");
  try {
    on_first_rank(grid.communicator, [&] { fs::create_directories(directory); });
    arrays.write(path_of(kind, key), {{"key", spelt(key)}}, false);
    if (is_cache)
      on_first_rank(grid.communicator, [&] { make_room(directory); });
  } catch (const RunError &error) {
    directory.clear();
    warn(grid.communicator,
         fmt::format("the {}: {}. Set scheme.store to a directory with room for it, or to none",
                     std::string_view(kind) == closure
                         ? "closure is not stored, so the next run computes it again"
                         : "memories are not stored, so the next run finds them again",
                     error.what()));
  }
}

bool ClosureStore::load(std::uint64_t key, Basis &basis) {
  return load(closure, key, [&](const ArrayFile &file) {
    file.read("basis", grid, cells_per_element * basis.least_stride(), basis.values);
  });
}

void ClosureStore::save(std::uint64_t key, const Basis &basis) {
  ArrayWriter arrays(grid.communicator);
  arrays.add("basis", grid, cells_per_element, basis.values, basis.least_stride());
  save(closure, key, arrays);
}

} // namespace holistic
