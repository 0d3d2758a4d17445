#include "compatibility/format.h"
#include "data/rasters/hdf5_conventions.h"
#include "data/rasters/sources.h"

#include <fmt/ranges.h>

#include <algorithm>
#include <memory>

namespace holistic {

namespace {

using hdf5::checked;
using hdf5::Handle;

bool has_dataset(hid_t file, const std::string &name) {
  return H5Oexists_by_name(file, name.c_str(), H5P_DEFAULT) > 0 &&
         H5Iget_type(Handle(H5Oopen(file, name.c_str(), H5P_DEFAULT))) == H5I_DATASET;
}

/// h5py stores a mask as an enumeration.
bool is_real_array(hid_t file, const std::string &name) {
  if (!has_dataset(file, name))
    return false;
  const Handle dataset(H5Dopen2(file, name.c_str(), H5P_DEFAULT));
  const H5T_class_t kind = H5Tget_class(Handle(H5Dget_type(dataset)));
  return (kind == H5T_FLOAT || kind == H5T_INTEGER || kind == H5T_ENUM) &&
         H5Sget_simple_extent_ndims(Handle(H5Dget_space(dataset))) > 0;
}

std::string choose_dataset(hid_t file, const std::string &name, const std::string &wanted) {
  if (!wanted.empty() && is_real_array(file, wanted))
    return wanted;
  std::vector<std::string> arrays = hdf5::names_in(file);
  std::erase_if(arrays, [&](const std::string &path) {
    return !is_real_array(file, path) ||
           hdf5::is_auxiliary(Handle(H5Dopen2(file, path.c_str(), H5P_DEFAULT)));
  });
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

std::vector<hsize_t> sizes_of(hid_t dataset) {
  const Handle space(H5Dget_space(dataset));
  std::vector<hsize_t> sizes(static_cast<std::size_t>(H5Sget_simple_extent_ndims(space)));
  checked(H5Sget_simple_extent_dims(space, sizes.data(), nullptr));
  return sizes;
}

void require_filters(hid_t creation) {
  for (int i = 0; i < H5Pget_nfilters(creation); ++i) {
    std::array<char, 64> name{};
    const H5Z_filter_t filter = checked(H5Pget_filter2(creation, static_cast<unsigned>(i), nullptr, nullptr,
                                                       nullptr, name.size(), name.data(), nullptr));
    if (H5Zfilter_avail(filter) <= 0)
      throw RunError(
          fmt::format("it is compressed by the filter '{}' (number {}), which this HDF5 library lacks; "
                      "save it with gzip, or put the filter's plugin in HDF5_PLUGIN_PATH",
                      name.data(), filter));
  }
}

/// The library reads what a virtual dataset lacks as its fill value, without a word.
void require_readable(hid_t dataset, const std::filesystem::path &file, int depth = 0) {
  const Handle creation(H5Dget_create_plist(dataset));
  require_filters(creation);
  if (H5Pget_layout(creation) != H5D_VIRTUAL)
    return;
  if (constexpr int deepest = 8; depth > deepest)
    throw RunError("its virtual datasets refer to one another in a circle");
  std::size_t n_sources = 0;
  checked(H5Pget_virtual_count(creation, &n_sources));
  hssize_t n_unmapped = H5Sget_simple_extent_npoints(Handle(H5Dget_space(dataset)));
  for (std::size_t i = 0; i < n_sources; ++i) {
    std::array<char, 4096> file_name{}, name{};
    checked(H5Pget_virtual_filename(creation, i, file_name.data(), file_name.size()));
    checked(H5Pget_virtual_dsetname(creation, i, name.data(), name.size()));
    // The library tries a whole path first, and then the name beside this file.
    const std::filesystem::path given = file_name.data();
    std::filesystem::path path = given == "." ? file : file.parent_path() / given;
    if (std::error_code ignored; !exists(path, ignored))
      path = file.parent_path() / given.filename();
    const hid_t opened = H5Fopen(path.c_str(), H5F_ACC_RDONLY, Handle(hdf5::new_access()));
    const std::optional<Handle> source = opened < 0 ? std::nullopt : std::optional<Handle>(opened);
    if (!source || !has_dataset(*source, name.data()))
      throw RunError(fmt::format("it is a virtual dataset, and its source '{}' in {} is missing", name.data(),
                                 given.string()));
    require_readable(Handle(H5Dopen2(*source, name.data(), H5P_DEFAULT)), path, depth + 1);
    n_unmapped -= H5Sget_select_npoints(Handle(H5Pget_virtual_vspace(creation, i)));
  }
  if (n_unmapped > 0)
    throw RunError(fmt::format("it is a virtual dataset, and {} of its cells have no source", n_unmapped));
}

/// Room for the chunks that one layer of a raster's tiles passes through, so that each is unpacked once.
double cache_bytes_for(hid_t dataset, std::size_t slowest) {
  const Handle creation(H5Dget_create_plist(dataset));
  const std::vector<hsize_t> sizes = sizes_of(dataset);
  std::vector<hsize_t> chunk(sizes.size());
  if (H5Pget_layout(creation) != H5D_CHUNKED)
    return 0;
  checked(H5Pget_chunk(creation, static_cast<int>(chunk.size()), chunk.data()));
  double one = static_cast<double>(H5Tget_size(Handle(H5Dget_type(dataset)))), n_chunks = 1;
  for (std::size_t i = 0; i < sizes.size(); ++i) {
    const hsize_t reach =
        i == slowest ? std::min<hsize_t>(sizes[i], (sizes.size() > 2 ? 16 : 128) + chunk[i] - 1) : sizes[i];
    one *= static_cast<double>(chunk[i]);
    n_chunks *= std::ceil(static_cast<double>(reach) / static_cast<double>(chunk[i]));
  }
  constexpr double ample = 512e6;
  return std::min(one * n_chunks, std::max(one, ample));
}

struct Hdf5Array {
  Hdf5Array(hid_t id, std::vector<std::size_t> axes) : dataset(id), decoding(id), axes(std::move(axes)) {}

  void read(const CellIndex &first, const CellIndex &sizes, std::span<double> values) const {
    const Handle whole(H5Dget_space(dataset));
    const auto rank = static_cast<std::size_t>(H5Sget_simple_extent_ndims(whole));
    std::vector<hsize_t> start(rank, 0), count(rank, 1);
    CellIndex strides{1, 1, 1};
    for (std::size_t axis = 0; axis < axes.size(); ++axis) {
      start[axes[axis]] = static_cast<hsize_t>(first[axis]);
      count[axes[axis]] = static_cast<hsize_t>(sizes[axis]);
      for (std::size_t other = 0; other < axes.size(); ++other)
        strides[axis] *= axes[other] > axes[axis] ? sizes[other] : 1;
    }
    std::vector<double> stored(values.size());
    checked(H5Sselect_hyperslab(whole, H5S_SELECT_SET, start.data(), nullptr, count.data(), nullptr));
    checked(H5Dread(dataset, H5T_NATIVE_DOUBLE,
                    Handle(H5Screate_simple(static_cast<int>(rank), count.data(), nullptr)), whole,
                    H5P_DEFAULT, stored.data()));
    auto next = values.begin();
    for (std::int64_t z = 0; z < sizes[2]; ++z)
      for (std::int64_t y = 0; y < sizes[1]; ++y)
        for (std::int64_t x = 0; x < sizes[0]; ++x)
          *next++ = stored.begin()[x * strides[0] + y * strides[1] + z * strides[2]];
    decoding.apply(values);
  }

  /// It keeps its file open.
  Handle dataset;
  hdf5::Decoding decoding;
  /// Its dimension along each of x, y and z.
  std::vector<std::size_t> axes;
};

/// Sets the shape and the directions, and returns the dataset's dimension along each axis.
std::vector<std::size_t> lay_out(hid_t dataset, std::size_t dimension, RasterSource &source) {
  const std::vector<hsize_t> stored = sizes_of(dataset);
  const std::vector<hdf5::Dimension> dimensions = hdf5::dimensions_of(dataset, stored, source.name);
  std::vector<std::int64_t> sizes(stored.size());
  std::ranges::transform(dimensions, sizes.begin(), [&](const hdf5::Dimension &one) {
    return static_cast<std::int64_t>(stored[one.index]);
  });
  std::vector<std::size_t> axes;
  source.shape = shape_on_axes(sizes, source.name, dimension, axes);
  for (std::size_t axis = 0; axis < dimension; ++axis) {
    source.is_reversed[axis] = dimensions[axes[axis]].descends;
    axes[axis] = dimensions[axes[axis]].index;
  }
  return axes;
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
    RasterSource source{name + ':' + dataset};
    // A dataset takes its cache when it is first opened.
    Handle first_look(H5Dopen2(opened, dataset.c_str(), H5P_DEFAULT));
    require_readable(first_look, file);
    std::vector<std::size_t> axes = lay_out(first_look, dimension, source);
    source.bytes = cache_bytes_for(first_look, axes.back());
    first_look.close();
    const Handle access(H5Pcreate(H5P_DATASET_ACCESS));
    constexpr std::size_t prime_number_of_slots = 100'003;
    if (source.bytes > 0)
      checked(H5Pset_chunk_cache(access, prime_number_of_slots, static_cast<std::size_t>(source.bytes), 1.));
    const auto array =
        std::make_shared<const Hdf5Array>(H5Dopen2(opened, dataset.c_str(), access), std::move(axes));
    source.read = [array, name](const CellIndex &first, const CellIndex &counts, std::span<double> values) {
      reading(name, [&] { array->read(first, counts, values); });
    };
    return source;
  });
}

} // namespace holistic
