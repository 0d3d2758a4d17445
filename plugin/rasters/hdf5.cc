#include "compatibility/format.h"
#include "output/hdf5_handle.h"
#include "rasters/sources.h"

#include <fmt/ranges.h>

#include <algorithm>
#include <memory>

namespace holistic {

namespace {

using hdf5::checked;
using hdf5::Handle;

/// h5py stores a mask as an enumeration.
bool is_real_array(hid_t file, const std::string &name) {
  if (H5Oexists_by_name(file, name.c_str(), H5P_DEFAULT) <= 0)
    return false;
  const Handle object(H5Oopen(file, name.c_str(), H5P_DEFAULT));
  if (H5Iget_type(object) != H5I_DATASET)
    return false;
  const H5T_class_t kind = H5Tget_class(Handle(H5Dget_type(object)));
  return (kind == H5T_FLOAT || kind == H5T_INTEGER || kind == H5T_ENUM) &&
         H5Sget_simple_extent_ndims(Handle(H5Dget_space(object))) > 0;
}

std::string choose_dataset(hid_t file, const std::string &name, const std::string &wanted) {
  if (!wanted.empty() && is_real_array(file, wanted))
    return wanted;
  std::vector<std::string> arrays = hdf5::names_in(file);
  std::erase_if(arrays, [&](const std::string &path) { return !is_real_array(file, path); });
  if (wanted.empty() && arrays.size() == 1)
    return arrays.front();
  if (arrays.empty())
    throw InputError(name + " holds no array of real numbers");
  throw InputError(fmt::format("{} {}; set `dataset` to one of {:.300}", name,
                               wanted.empty() ? "holds several arrays"
                                              : fmt::format("has no array of real numbers '{:.60}'", wanted),
                               fmt::format("{}", fmt::join(arrays, ", "))));
}

template <typename Action>
auto reading(const std::string &name, const Action &action) {
  try {
    errno = 0;
    return action();
  } catch (const RunError &error) {
    throw InputError(fmt::format("cannot read {}: {}", name, error.what()));
  }
}

void read_block(hid_t array, const std::vector<std::size_t> &axes, const CellIndex &first,
                const CellIndex &sizes, std::span<double> values) {
  const Handle whole(H5Dget_space(array));
  const auto rank = static_cast<std::size_t>(H5Sget_simple_extent_ndims(whole));
  std::vector<hsize_t> start(rank, 0), count(rank, 1);
  for (std::size_t axis = 0; axis < axes.size(); ++axis) {
    start[axes[axis]] = static_cast<hsize_t>(first[axis]);
    count[axes[axis]] = static_cast<hsize_t>(sizes[axis]);
  }
  const Handle block(H5Screate_simple(static_cast<int>(rank), count.data(), nullptr));
  checked(H5Sselect_hyperslab(whole, H5S_SELECT_SET, start.data(), nullptr, count.data(), nullptr));
  checked(H5Dread(array, H5T_NATIVE_DOUBLE, block, whole, H5P_DEFAULT, values.data()));
}

} // namespace

std::optional<RasterSource> open_hdf5_raster(const std::filesystem::path &file, std::string dataset,
                                             std::size_t dimension) {
  H5Eset_auto2(H5E_DEFAULT, nullptr, nullptr);
  if (H5Fis_hdf5(file.c_str()) <= 0)
    return std::nullopt;
  const std::string name = file.filename().string();
  return reading(name, [&] {
    const Handle opened(H5Fopen(file.c_str(), H5F_ACC_RDONLY, Handle(hdf5::new_access())));
    dataset = choose_dataset(opened, name, dataset);
    // The array keeps its file open.
    const auto array = std::make_shared<const Handle>(H5Dopen2(opened, dataset.c_str(), H5P_DEFAULT));
    const Handle space(H5Dget_space(*array));
    std::vector<hsize_t> sizes(static_cast<std::size_t>(H5Sget_simple_extent_ndims(space)));
    checked(H5Sget_simple_extent_dims(space, sizes.data(), nullptr));
    RasterSource source{name + ':' + dataset};
    std::vector<std::size_t> axes;
    source.shape = shape_on_axes({sizes.begin(), sizes.end()}, source.name, dimension, axes);
    source.read = [array, axes, name](const CellIndex &first, const CellIndex &counts,
                                      std::span<double> values) {
      reading(name, [&] { read_block(*array, axes, first, counts, values); });
    };
    return source;
  });
}

} // namespace holistic
