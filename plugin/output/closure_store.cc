#include "output/closure_store.h"

#include "compatibility/format.h"
#include "kernels/cache.h"
#include "output/collect.h"
#include "output/file.h"
#include "output/hdf5_file.h"
#include "output/seal.h"
#include "parallel/logging.h"
#include "parallel/ranks.h"
#include "support/activity.h"

#include <holistic/errors.h>

#include <random>

namespace holistic {

namespace {

namespace fs = std::filesystem;

constexpr int format_version = 1;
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
  }

  bool load(std::uint64_t key, Basis &basis) override {
    const fs::path path = path_of(key);
    std::error_code ignored;
    const bool is_first = rank_of(grid.communicator) == 0;
    if (directory.empty() ||
        max_over_ranks(is_first && fs::exists(path, ignored) ? 1 : 0, grid.communicator) == 0)
      return false;
    try {
      const Activity activity("Loading the closure");
      read(path, key, basis);
    } catch (const RunError &error) {
      warn(grid.communicator, fmt::format("the closure is computed again, since {}", error.what()));
      return false;
    }
    if (is_first && is_cache)
      fs::last_write_time(path, fs::file_time_type::clock::now(), ignored);
    return true;
  }

  void save(std::uint64_t key, const Basis &basis) override {
    try {
      if (!directory.empty())
        write(path_of(key), key, basis);
    } catch (const RunError &error) {
      warn(grid.communicator,
           fmt::format(
               "the closure is not stored, so the next run computes it again: {}. Set scheme.store to a "
               "directory with room for it, or to none",
               error.what()));
    }
  }

private:
  static std::string spelt(std::uint64_t key) { return fmt::format("{:016x}", key); }
  fs::path path_of(std::uint64_t key) const { return directory / (spelt(key) + std::string(suffix)); }
  std::int64_t row_of(const GridPoint &element) const {
    return static_cast<std::int64_t>(grid.all().offset_of(element) * cells_per_element);
  }
  std::int64_t n_rows() const { return static_cast<std::int64_t>(grid.all().size() * cells_per_element); }

  void read(const fs::path &path, std::uint64_t key, Basis &basis) const {
    if (!is_sealed(path, grid.communicator))
      throw RunError(path.string() + " is damaged");
    Hdf5Contents contents = inspect_hdf5(path, grid.communicator);
    const Extent extent = contents.arrays["basis"];
    const auto stride = static_cast<std::int64_t>(basis.stride());
    if (contents.texts["version"] != std::to_string(format_version) || contents.texts["key"] != spelt(key) ||
        extent.size != n_rows() * stride)
      throw RunError(path.string() + " belongs to another medium, or to a later version of the program");
    on_all_ranks(grid.communicator, [&] {
      const File file(path, File::Mode::read);
      const std::size_t per_element = cells_per_element * basis.stride();
      for_each_row(grid.owned, [&](const GridPoint &first) {
        file.read(extent.offset_of(row_of(first) * stride),
                  std::span(basis.values)
                      .subspan(grid.owned.offset_of(first) * per_element, grid.owned[0].size * per_element));
      });
    });
  }

  // Each run writes a draft of its own, so a reader sees a whole file or none.
  void write(const fs::path &path, std::uint64_t key, const Basis &basis) const {
    const Activity activity("Storing the closure");
    const bool is_first = rank_of(grid.communicator) == 0;
    const Draft draft(fmt::format("{}.{:08x}", path.string(), std::random_device()()), is_first);
    on_first_rank(grid.communicator, [&] { fs::create_directories(directory); });
    const auto stride = static_cast<std::int64_t>(basis.stride());
    const Extent extent =
        create_hdf5(draft.path, {{"basis", {n_rows(), stride}}},
                    {{"version", std::to_string(format_version)}, {"key", spelt(key)}}, grid.communicator)
            .arrays.at("basis");
    std::optional<Hdf5File> file;
    on_first_rank(grid.communicator, [&] { file.emplace(draft.path); });
    Seal seal;
    collect(grid, cells_per_element * basis.stride(), basis.values,
            [&](const Box &slab, std::string_view bytes) {
              file->write("basis", {row_of(slab.first()), 0},
                          {static_cast<std::int64_t>(slab.size() * cells_per_element), stride}, bytes);
              seal.add(extent.offset_of(row_of(slab.first()) * stride), bytes);
            });
    on_first_rank(grid.communicator, [&] {
      file.reset();
      seal.put_on(draft.path);
      move_file(draft.path, path);
      if (is_cache)
        make_room(directory);
    });
  }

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
