#include "reduction/computed/closure_store.h"

#include "compatibility/format.h"
#include "kernels/cache.h"
#include "parallel/logging.h"
#include "parallel/ranks.h"
#include "reduction/computed/basis_file.h"

#include <holistic/errors.h>

namespace holistic {

namespace {

namespace fs = std::filesystem;

constexpr std::string_view suffix = ".closure.h5";
constexpr std::uintmax_t cache_bytes = std::uintmax_t{4} << 30;

/// The newest stays, however large it is.
void make_room(const fs::path &directory) {
  std::error_code ignored;
  std::multimap<fs::file_time_type, fs::path, std::greater<>> files;
  for (const fs::directory_entry &entry : fs::directory_iterator(directory, ignored))
    if (entry.path().string().ends_with(suffix) && entry.is_regular_file(ignored))
      files.emplace(entry.last_write_time(ignored), entry.path());
  std::uintmax_t total = 0;
  for (const auto &[time, file] : files) {
    const bool is_newest = total == 0;
    if (const std::uintmax_t size = fs::file_size(file, ignored);
        !ignored && (total += size) > cache_bytes && !is_newest)
      fs::remove(file, ignored);
  }
}

class ClosureStore final : public BasisStore {
public:
  ClosureStore(const fs::path &given, Grid elements, std::size_t cells_per_element)
      : is_cache(given.empty()), grid(std::move(elements)), cells_per_element(cells_per_element) {
    std::string name = is_cache ? cache_directory() : given;
    broadcast(name, grid.communicator);
    directory = name;
    if (rank_of(grid.communicator) == 0)
      remove_abandoned_drafts(directory, std::string(suffix));
  }

  bool load(std::uint64_t key, Basis &basis) override {
    const fs::path path = path_of(key);
    std::error_code ignored;
    const bool is_first = rank_of(grid.communicator) == 0;
    if (directory.empty() ||
        max_over_ranks(is_first && fs::exists(path, ignored) ? 1 : 0, grid.communicator) == 0)
      return false;
    try {
      const BasisFile file(path, grid.communicator);
      if (file.text("key") != spelt(key))
        throw RunError(path.string() + " belongs to another medium");
      file.read(grid, cells_per_element, basis);
    } catch (const RunError &error) {
      warn(grid.communicator, fmt::format("the closure is computed again, since {}", error.what()));
      return false;
    }
    if (is_first && is_cache)
      fs::last_write_time(path, fs::file_time_type::clock::now(), ignored);
    return true;
  }

  void save(std::uint64_t key, const Basis &basis) override {
    if (directory.empty())
      return;
    try {
      on_first_rank(grid.communicator, [&] { fs::create_directories(directory); });
      write_basis(path_of(key), {{"key", spelt(key)}}, grid, cells_per_element, basis);
      if (is_cache)
        on_first_rank(grid.communicator, [&] { make_room(directory); });
    } catch (const RunError &error) {
      warn(grid.communicator,
           fmt::format(
               "the closure is not stored, so the next run computes it again: {}. Set scheme.store to a "
               "directory with room for it, or to none",
               error.what()));
    }
  }

private:
  fs::path path_of(std::uint64_t key) const { return directory / (spelt(key) + std::string(suffix)); }

  bool is_cache;
  fs::path directory;
  Grid grid;
  std::size_t cells_per_element;
};

} // namespace

std::unique_ptr<BasisStore> closure_store(const fs::path &directory, const Grid &elements,
                                          std::size_t cells_per_element) {
  return std::make_unique<ClosureStore>(directory, elements, cells_per_element);
}

} // namespace holistic
