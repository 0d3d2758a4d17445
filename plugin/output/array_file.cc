#include "output/array_file.h"

#include "compatibility/format.h"
#include "output/collect.h"
#include "output/file.h"
#include "output/seal.h"
#include "parallel/ranks.h"

#include <holistic/errors.h>

#include <numeric>
#include <optional>
#include <random>

namespace holistic {

namespace {

constexpr const char *array_file_version = "1";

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

void ArrayWriter::add(const std::string &name, const Grid &grid, std::size_t per_point,
                      std::span<const double> values, std::size_t n_columns) {
  arrays.push_back({name, grid, per_point, n_columns, values});
}

std::int64_t ArrayWriter::add_in_turn(const std::string &name, std::span<const double> values,
                                      std::size_t n_columns) {
  const auto n_own = static_cast<std::int64_t>(values.size() / n_columns);
  std::int64_t end = 0;
  MPI_Scan(&n_own, &end, 1, MPI_INT64_T, MPI_SUM, communicator);
  if (const auto total = static_cast<std::int64_t>(max_over_ranks(static_cast<double>(end), communicator));
      total > 0)
    add(name, Grid({Axis{0, 1, total}}, Form::finite_volume, communicator, Box(between(end - n_own, end))), 1,
        values, n_columns);
  return end - n_own;
}

void ArrayWriter::add_shared(const std::string &name, std::span<const double> values) {
  add_in_turn(name, values.first(rank_of(communicator) == 0 ? values.size() : 0), 1);
}

void ArrayWriter::add_records(const std::string &name, const std::vector<Message> &records) {
  std::vector<double> &all = kept.emplace_back(), &index = kept.emplace_back();
  all.reserve(std::transform_reduce(records.begin(), records.end(), std::size_t{0}, std::plus{},
                                    [](const Message &record) { return record.numbers.size(); }));
  for (const Message &record : records)
    all.insert(all.end(), record.numbers.begin(), record.numbers.end());
  for (auto start = static_cast<double>(add_in_turn(name, all, 1));
       const auto &[subject, numbers] : records) {
    index.insert(index.end(), {double(subject), start, double(numbers.size())});
    start += index.back();
  }
  add_in_turn(name + "_index", index, 3);
}

// Each run writes a draft of its own, and holds its lock for as long as it lives.
void ArrayWriter::write(const std::filesystem::path &path, std::map<std::string, std::string> texts,
                        bool must_last) const {
  const Draft draft(fmt::format("{}.{:08x}", path.string(), std::random_device()()),
                    rank_of(communicator) == 0);
  std::optional<File> lock;
  on_first_rank(communicator, [&] {
    remove_abandoned_drafts(std::filesystem::absolute(path).parent_path(), path.filename().string());
    lock.emplace(draft.path, File::Mode::write).try_lock();
  });
  Shapes shapes;
  for (const Array &array : arrays)
    shapes[array.name] = {static_cast<std::int64_t>(array.grid.all().size() * array.per_point),
                          static_cast<std::int64_t>(array.n_columns)};
  texts.emplace("version", array_file_version);
  const auto extents = create_hdf5(draft.path, shapes, texts, communicator).arrays;
  std::optional<Hdf5File> file;
  on_first_rank(communicator, [&] { file.emplace(draft.path); });
  Seal seal;
  for (const Array &array : arrays)
    collect(array.grid, array.per_point * array.n_columns, array.values,
            [&](const Box &slab, std::string_view bytes) {
              const std::int64_t row = row_of(slab.first(), array.grid, array.per_point),
                                 n_columns = shapes.at(array.name)[1];
              file->write(array.name, {row, 0},
                          {static_cast<std::int64_t>(slab.size() * array.per_point), n_columns}, bytes);
              seal.add(extents.at(array.name).offset_of(row * n_columns), bytes);
            });
  on_first_rank(communicator, [&] {
    if (must_last)
      file->sync();
    file.reset();
    seal.put_on(draft.path, must_last);
    must_last ? move_file(draft.path, path) : std::filesystem::rename(draft.path, path);
  });
}

ArrayFile::ArrayFile(std::filesystem::path given, MPI_Comm communicator)
    : path(std::move(given)), communicator(communicator) {
  if (!is_sealed(path, communicator))
    throw RunError(path.string() + " is damaged");
  contents = inspect_hdf5(path, communicator);
  if (text("key").empty())
    throw RunError(path.string() + " holds no closure");
  if (text("version") != array_file_version)
    throw RunError(path.string() + " belongs to a later version of the program");
}

std::string ArrayFile::text(const std::string &name) const {
  return contents.texts.contains(name) ? contents.texts.at(name) : "";
}

std::size_t ArrayFile::size_of(const std::string &name) const {
  return contents.arrays.contains(name) ? static_cast<std::size_t>(contents.arrays.at(name).size) : 0;
}

Extent ArrayFile::extent_of(const std::string &name, std::size_t size) const {
  if (size_of(name) != size)
    throw RunError(path.string() + " belongs to another medium");
  return size > 0 ? contents.arrays.at(name) : Extent{};
}

void ArrayFile::read(const std::string &name, const Grid &grid, std::size_t per_point,
                     std::span<double> values) const {
  const Extent extent = extent_of(name, grid.all().size() * per_point);
  on_all_ranks(communicator, [&] {
    const File file(path, File::Mode::read);
    for_each_row(grid.owned, [&](const GridPoint &first) {
      file.read(extent.offset_of(row_of(first, grid, per_point)),
                values.subspan(grid.owned.offset_of(first) * per_point, grid.owned[0].size * per_point));
    });
  });
}

void ArrayFile::read_shared(const std::string &name, std::span<double> values) const {
  const Extent extent = extent_of(name, values.size());
  on_all_ranks(communicator, [&] { File(path, File::Mode::read).read(extent.offset, values); });
}

std::vector<Message> ArrayFile::records(const std::string &name, std::span<const int> subjects) const {
  const Extent all = extent_of(name, size_of(name)),
               index = extent_of(name + "_index", size_of(name + "_index"));
  std::vector<Message> found;
  on_all_ranks(communicator, [&] {
    const File file(path, File::Mode::read);
    std::vector<double> page;
    for (std::int64_t first = 0; first < index.size; first += std::ssize(page)) {
      page.resize(static_cast<std::size_t>(std::min<std::int64_t>(index.size - first, 3 << 14)));
      file.read(index.offset_of(first), page);
      for (std::size_t k = 0; k < page.size(); k += 3)
        if (const auto subject = static_cast<int>(page[k]); std::ranges::binary_search(subjects, subject))
          file.read(
              all.offset_of(static_cast<std::int64_t>(page[k + 1])),
              found.emplace_back(Message{subject, std::vector<double>(static_cast<std::size_t>(page[k + 2]))})
                  .numbers);
    }
  });
  std::ranges::sort(found, {}, &Message::subject);
  return found;
}

} // namespace holistic
