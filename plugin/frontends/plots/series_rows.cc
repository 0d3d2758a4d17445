#include "frontends/plots/series_rows.h"

#include "frontends/plots/csv_reader.h"
#include "grid/grid.h"
#include "output/file.h"
#include "output/hdf5_file.h"

#include <holistic/errors.h>

#include <fmt/format.h>

namespace holistic {

namespace {

class Hdf5Rows final : public RowSource {
public:
  explicit Hdf5Rows(const std::filesystem::path &path) : name(path.string()), file(path, File::Mode::read) {
    std::map<std::string, Extent> arrays = inspect_hdf5(path, MPI_COMM_SELF).arrays;
    const auto take = [&](const std::string &column, std::int64_t stride) {
      names.push_back(column);
      return sources.emplace_back(Source{arrays.extract(column).mapped(), stride}).extent.size;
    };
    std::int64_t n_points = 1;
    for (std::size_t axis = 0; axis < max_dimension && arrays.contains(axis_names[axis]); ++axis)
      n_points *= take(axis_names[axis], n_points);
    if (names.empty() || n_points == 0 || !arrays.contains("t"))
      throw InputError(name + " holds no frames of a run");
    n_rows = n_points * take("t", n_points);
    while (!arrays.empty())
      if (take(std::string(arrays.begin()->first), 1) != n_rows)
        throw InputError(
            fmt::format("{}: '{:.60}' does not have a value for each frame and point", name, names.back()));
  }

  bool next() override { return ++row < n_rows && !std::isnan(number("t")); }
  const std::vector<std::string> &columns() const override { return names; }

  double number(const std::string &column) const override {
    constexpr std::int64_t block_size = 4096;
    const auto found = std::ranges::find(names, column);
    if (found == names.end())
      throw InputError(fmt::format("{}: there is no array '{}'", name, column));
    auto &[extent, stride, first, block] = sources[static_cast<std::size_t>(found - names.begin())];
    const std::int64_t index = row / stride % extent.size;
    if (index < first || index >= first + std::ssize(block)) {
      first = index - index % block_size;
      block.resize(static_cast<std::size_t>(std::min(block_size, extent.size - first)));
      file.read(extent.offset_of(first), block);
    }
    return block[static_cast<std::size_t>(index - first)];
  }

private:
  struct Source {
    Extent extent;
    /// The rows from one of its values to the next.
    std::int64_t stride;
    std::int64_t first = 0;
    std::vector<double> block{};
  };

  std::string name;
  File file;
  std::vector<std::string> names;
  mutable std::vector<Source> sources;
  std::int64_t row = -1, n_rows = 0;
};

} // namespace

std::optional<std::filesystem::path> series_file(const std::filesystem::path &directory,
                                                 const std::string &name) {
  for (const char *extension : {".csv", ".h5"})
    if (std::filesystem::path file = directory / (name + extension); std::filesystem::exists(file))
      return file;
  return std::nullopt;
}

std::unique_ptr<RowSource> rows_of(const std::filesystem::path &file) {
  if (file.extension() == ".h5")
    return std::make_unique<Hdf5Rows>(file);
  return std::make_unique<CsvReader>(file);
}

} // namespace holistic
