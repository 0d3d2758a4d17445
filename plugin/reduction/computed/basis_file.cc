#include "reduction/computed/basis_file.h"

#include "compatibility/format.h"
#include "output/collect.h"
#include "output/file.h"
#include "output/seal.h"
#include "parallel/ranks.h"
#include "support/activity.h"

#include <holistic/errors.h>

#include <optional>
#include <random>

namespace holistic {

namespace {

constexpr const char *basis_version = "1";

std::int64_t row_of(const GridPoint &point, const Grid &grid, std::size_t per_point) {
  return static_cast<std::int64_t>(grid.all().offset_of(point) * per_point);
}

} // namespace

std::string spelt(std::uint64_t key) {
  return fmt::format("{:016x}", key);
}

void remove_abandoned_drafts(const std::filesystem::path &directory, const std::string &ending) {
  std::error_code ignored;
  for (const std::filesystem::path &path : std::filesystem::directory_iterator(directory, ignored))
    try {
      if (path != final_name(path) && path.filename().string().find(ending + '.') != std::string::npos &&
          std::filesystem::is_regular_file(path, ignored) && File(path, File::Mode::write).try_lock())
        std::filesystem::remove(path, ignored);
    } catch (const RunError &) {
      // It is another user's.
    }
}

// Each run writes a draft of its own, and holds its lock for as long as it lives.
void write_basis(const std::filesystem::path &path, std::map<std::string, std::string> texts,
                 const Grid &grid, std::size_t per_point, const Basis &basis) {
  const Activity activity("Storing the closure");
  const Draft draft(fmt::format("{}.{:08x}", path.string(), std::random_device()()),
                    rank_of(grid.communicator) == 0);
  std::optional<File> lock;
  on_first_rank(grid.communicator, [&] {
    remove_abandoned_drafts(std::filesystem::absolute(path).parent_path(), path.filename().string());
    lock.emplace(draft.path, File::Mode::write).try_lock();
  });
  const auto stride = static_cast<std::int64_t>(basis.stride());
  const auto n_rows = static_cast<std::int64_t>(grid.all().size() * per_point);
  texts.emplace("version", basis_version);
  const Extent extent =
      create_hdf5(draft.path, {{"basis", {n_rows, stride}}}, texts, grid.communicator).arrays.at("basis");
  std::optional<Hdf5File> file;
  on_first_rank(grid.communicator, [&] { file.emplace(draft.path); });
  Seal seal;
  collect(grid, per_point * basis.stride(), basis.values, [&](const Box &slab, std::string_view bytes) {
    const std::int64_t row = row_of(slab.first(), grid, per_point);
    file->write("basis", {row, 0}, {static_cast<std::int64_t>(slab.size() * per_point), stride}, bytes);
    seal.add(extent.offset_of(row * stride), bytes);
  });
  on_first_rank(grid.communicator, [&] {
    file->sync();
    file.reset();
    seal.put_on(draft.path);
    move_file(draft.path, path);
  });
}

BasisFile::BasisFile(std::filesystem::path given, MPI_Comm communicator) : path(std::move(given)) {
  if (!is_sealed(path, communicator))
    throw RunError(path.string() + " is damaged");
  contents = inspect_hdf5(path, communicator);
  if (!contents.arrays.contains("basis"))
    throw RunError(path.string() + " holds no closure");
  if (text("version") != basis_version)
    throw RunError(path.string() + " belongs to a later version of the program");
}

std::string BasisFile::text(const std::string &name) const {
  return contents.texts.contains(name) ? contents.texts.at(name) : "";
}

void BasisFile::read(const Grid &grid, std::size_t per_point, Basis &basis) const {
  const Activity activity("Loading the closure");
  const Extent extent = contents.arrays.at("basis");
  const std::size_t length = per_point * basis.stride();
  if (extent.size != static_cast<std::int64_t>(grid.all().size() * length))
    throw RunError(path.string() + " belongs to another medium");
  on_all_ranks(grid.communicator, [&] {
    const File file(path, File::Mode::read);
    for_each_row(grid.owned, [&](const GridPoint &first) {
      file.read(
          extent.offset_of(row_of(first, grid, length)),
          std::span(basis.values).subspan(grid.owned.offset_of(first) * length, grid.owned[0].size * length));
    });
  });
}

} // namespace holistic
