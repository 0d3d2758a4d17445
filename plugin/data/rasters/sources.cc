#include "data/rasters/sources.h"

#include "data/rasters/images.h"

#include "compatibility/format.h"
#include "support/text_file.h"

#include <holistic/errors.h>

#include <fmt/ranges.h>

#include <algorithm>
#include <fstream>
#include <memory>
#include <numeric>

namespace holistic {

namespace {

constexpr std::size_t max_text_bytes = std::size_t{128} << 20;

/// By their first bytes, the formats that we do not read.
constexpr std::pair<std::string_view, std::string_view> foreign_formats[] = {
    {"CDF\x01", "is classic netCDF; convert it with `nccopy -k nc4`"},
    {"CDF\x02", "is classic netCDF; convert it with `nccopy -k nc4`"},
    {"CDF\x05", "is classic netCDF; convert it with `nccopy -k nc4`"},
    {"MATLAB 5.0", "is in an older format of MATLAB; save it with -v7.3"},
    {"DSAA", "is a grid of Surfer; export it as an ESRI ASCII grid"}};

RasterSource open_by_contents(const std::vector<std::filesystem::path> &files, const std::string &dataset,
                              std::size_t dimension, bool allows_gaps) {
  const std::filesystem::path &file = files.front();
  if ((files.size() > 1 || is_image(file)) && dataset.empty())
    return open_images(files, dimension);
  if (auto source = open_hdf5_raster(file, dataset, dimension))
    return std::move(*source);
  const std::string name = file.filename().string();
  std::string start(10, ' ');
  std::ifstream(file, std::ios::binary).read(start.data(), std::ssize(start));
  for (const auto &[magic, advice] : foreign_formats)
    if (start.starts_with(magic))
      throw InputError(fmt::format("{} {}", name, advice));
  if (!dataset.empty())
    throw InputError(name + " is no HDF5 file, so it has no `dataset`");
  if (start.starts_with("\x93NUMPY"))
    return open_npy(file, dimension);
  for (const std::string_view magic : {"PK\x03\x04", "\xFF\xD8\xFF", "GIF8", "P2\n", "P5\n"})
    if (start.starts_with(magic))
      throw InputError(name + " is an archive, or an image in a format that we do not read; unpack it, or "
                              "save it as PNG, TIFF or .npy");
  const std::string contents = read_text_file(file, max_text_bytes);
  const DelimitedText text(contents, name);
  if (auto source = read_gis_grid(text, dimension))
    return std::move(*source);
  return read_rows(text, dimension, allows_gaps);
}

} // namespace

CellIndex shape_on_axes(const std::vector<std::int64_t> &sizes, const std::string &name,
                        std::size_t dimension, std::vector<std::size_t> &axes) {
  const std::string described = fmt::format("{} has the shape ({})", name, fmt::join(sizes, ", "));
  if (std::ranges::count(sizes, 0) > 0)
    throw InputError(described + ", and so no values");
  axes.resize(sizes.size());
  std::iota(axes.rbegin(), axes.rend(), 0);
  for (std::size_t i = axes.size(); i-- > 0 && axes.size() > dimension;)
    if (sizes[axes[i]] == 1)
      axes.erase(axes.begin() + static_cast<std::ptrdiff_t>(i));
  if (axes.size() != dimension)
    throw InputError(fmt::format("{}, and the domain needs {}", described,
                                 std::array{"(cells along x)", "(cells along y, cells along x)",
                                            "(cells along z, cells along y, cells along x)"}[dimension - 1]));
  CellIndex shape{1, 1, 1};
  std::ranges::transform(axes, shape.begin(), [&](std::size_t axis) { return sizes[axis]; });
  return shape;
}

RasterSource held_array(std::vector<double> values, const std::vector<std::int64_t> &sizes,
                        const std::string &name, std::size_t dimension) {
  std::vector<std::size_t> axes;
  const CellIndex shape = shape_on_axes(sizes, name, dimension, axes);
  const auto held = std::make_shared<const std::vector<double>>(std::move(values));
  return {name, shape,
          [held, shape](const CellIndex &first, const CellIndex &counts, std::span<double> block) {
            auto to = block.begin();
            for (std::int64_t z = first[2]; z < first[2] + counts[2]; ++z)
              for (std::int64_t y = first[1]; y < first[1] + counts[1]; ++y)
                to = std::copy_n(held->begin() + first[0] + shape[0] * (y + shape[1] * z), counts[0], to);
          },
          static_cast<double>(held->size() * sizeof(double))};
}

RasterSource open_raster(const std::vector<std::filesystem::path> &files, const std::string &dataset,
                         std::size_t dimension, std::optional<double> missing) {
  RasterSource source = open_by_contents(files, dataset, dimension, missing.has_value());
  if (missing)
    source.read = [read = std::move(source.read), value = *missing](
                      const CellIndex &first, const CellIndex &sizes, std::span<double> values) {
      read(first, sizes, values);
      std::ranges::replace_if(
          values, [](double one) { return std::isnan(one); }, value);
    };
  return source;
}

} // namespace holistic
