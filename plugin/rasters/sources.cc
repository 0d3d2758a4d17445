#include "rasters/sources.h"

#include "compatibility/format.h"
#include "support/text_file.h"

#include <holistic/errors.h>

#include <fmt/ranges.h>

#include <algorithm>
#include <fstream>
#include <numeric>

namespace holistic {

namespace {

constexpr std::size_t max_text_bytes = std::size_t{128} << 20;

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

RasterSource open_raster(const std::filesystem::path &file, const std::string &dataset,
                         std::size_t dimension) {
  if (auto source = open_hdf5_raster(file, dataset, dimension))
    return std::move(*source);
  const std::string name = file.filename().string();
  if (!dataset.empty())
    throw InputError(name + " is no HDF5 file, so it has no `dataset`");
  std::string start(6, ' ');
  std::ifstream(file, std::ios::binary).read(start.data(), std::ssize(start));
  if (start == "\x93NUMPY")
    return open_npy(file, dimension);
  for (const std::string_view magic :
       {"PK\x03\x04", "\x89PNG", "\xFF\xD8\xFF", "II*", "GIF8", "P2\n", "P5\n"})
    if (start.starts_with(magic))
      throw InputError(name + " is an archive or an image; save its array with numpy.save(), or as CSV");
  return parse_raster(read_text_file(file, max_text_bytes), name, dimension);
}

} // namespace holistic
