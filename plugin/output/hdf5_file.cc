#include "output/hdf5_file.h"

#include "compatibility/format.h"
#include "output/file.h"
#include "output/hdf5_handle.h"
#include "parallel/ranks.h"

#include <holistic/errors.h>

#include <unistd.h>

#include <cassert>
#include <cerrno>
#include <cstring>
#include <utility>

namespace holistic {

namespace {

using hdf5::checked;
using hdf5::Handle;
using hdf5::new_access;

/// Runs `action`, and names the file in an error from it.
void with_library(const char *verb, const std::filesystem::path &file, const std::function<void()> &action) {
  try {
    H5Eset_auto2(H5E_DEFAULT, nullptr, nullptr);
    errno = 0;
    action();
  } catch (const RunError &error) {
    throw RunError(fmt::format("cannot {} {}: {}", verb, final_name(file).string(), error.what()));
  }
}

/// Runs `action` on rank 0, with such a list.
void with_access(const char *verb, const std::filesystem::path &file, MPI_Comm communicator,
                 const std::function<void(hid_t)> &action) {
  on_first_rank(communicator, [&] { with_library(verb, file, [&] { action(Handle(new_access())); }); });
}

void add_dataset(hid_t file, const std::string &name, hid_t type, const std::vector<std::int64_t> &shape,
                 const char *contents) {
  const std::vector<hsize_t> sizes(shape.begin(), shape.end());
  const Handle space(H5Screate_simple(static_cast<int>(sizes.size()), sizes.data(), nullptr));
  const Handle link(H5Pcreate(H5P_LINK_CREATE));
  H5Pset_create_intermediate_group(link, 1);
  const Handle creation(H5Pcreate(H5P_DATASET_CREATE));
  H5Pset_alloc_time(creation, H5D_ALLOC_TIME_EARLY);
  H5Pset_fill_time(creation, H5D_FILL_TIME_NEVER);
  H5Pset_obj_track_times(creation, false);
  const Handle dataset(H5Dcreate2(file, name.c_str(), type, space, link, creation, H5P_DEFAULT));
  if (contents)
    checked(H5Dwrite(dataset, type, H5S_ALL, H5S_ALL, H5P_DEFAULT, contents));
}

void list_dataset(hid_t file, const std::string &name, Hdf5Contents &contents) {
  const Handle object(H5Oopen(file, name.c_str(), H5P_DEFAULT));
  if (H5Iget_type(object) != H5I_DATASET)
    return;
  const Handle type(H5Dget_type(object));
  const Handle space(H5Dget_space(object));
  const hssize_t size = H5Sget_simple_extent_npoints(space);
  if (H5Tget_class(type) == H5T_STRING && size == 1 && H5Tis_variable_str(type) == 0) {
    std::string text(H5Tget_size(type), 0);
    checked(H5Dread(object, type, H5S_ALL, H5S_ALL, H5P_DEFAULT, text.data()));
    contents.texts[name] = text.substr(0, text.find('\0'));
  } else if (H5Tequal(type, H5T_NATIVE_DOUBLE) > 0 && (size == 0 || H5Dget_offset(object) != HADDR_UNDEF)) {
    contents.arrays[name] = {size == 0 ? 0 : static_cast<std::int64_t>(H5Dget_offset(object)), size};
  }
}

template <typename Value, typename Send>
void broadcast_map(std::map<std::string, Value> &map, MPI_Comm communicator, const Send &send) {
  std::vector<std::pair<std::string, Value>> entries(map.begin(), map.end());
  entries.resize(static_cast<std::size_t>(max_over_ranks(static_cast<double>(map.size()), communicator)));
  for (auto &[name, value] : entries) {
    broadcast(name, communicator);
    send(value);
  }
  map = {entries.begin(), entries.end()};
}

} // namespace

void start_hdf5() {
  H5dont_atexit();
  H5open();
}

Hdf5Contents create_hdf5(const std::filesystem::path &file, const Shapes &shapes,
                         const std::map<std::string, std::string> &texts, MPI_Comm communicator) {
  with_access("write", file, communicator, [&](hid_t access) {
    const Handle creation(H5Pcreate(H5P_FILE_CREATE));
    H5Pset_userblock(creation, hdf5_user_block);
    H5Pset_obj_track_times(creation, false);
    Handle created(H5Fcreate(file.c_str(), H5F_ACC_TRUNC, creation, access));
    for (const auto &[name, text] : texts) {
      const Handle type(H5Tcopy(H5T_C_S1));
      H5Tset_size(type, text.size() + 1);
      H5Tset_cset(type, H5T_CSET_UTF8);
      add_dataset(created, name, type, {}, text.c_str());
    }
    for (const auto &[name, shape] : shapes)
      add_dataset(created, name, H5T_NATIVE_DOUBLE, shape, nullptr);
    created.close();
  });
  return inspect_hdf5(file, communicator);
}

Hdf5Contents inspect_hdf5(const std::filesystem::path &file, MPI_Comm communicator) {
  Hdf5Contents contents;
  with_access("read", file, communicator, [&](hid_t access) {
    const Handle opened(H5Fopen(file.c_str(), H5F_ACC_RDONLY, access));
    for (const std::string &name : hdf5::names_in(opened))
      list_dataset(opened, name, contents);
  });
  broadcast_map(contents.texts, communicator, [&](std::string &text) { broadcast(text, communicator); });
  broadcast_map(contents.arrays, communicator,
                [&](Extent &extent) { MPI_Bcast(&extent, sizeof extent, MPI_BYTE, 0, communicator); });
  return contents;
}

struct Hdf5File::Handles {
  explicit Handles(hid_t id) : file(id) {}

  Handle file;
  std::map<std::string, Handle> arrays;
};

Hdf5File::Hdf5File(std::filesystem::path file) : path(std::move(file)) {
  with_library("write", path, [&] {
    const Handle access(new_access());
    handles = std::make_unique<Handles>(checked(H5Fopen(path.c_str(), H5F_ACC_RDWR, access)));
  });
}

Hdf5File::~Hdf5File() = default;

void Hdf5File::write(const std::string &array, const ArrayIndex &first, const ArrayIndex &sizes,
                     std::string_view bytes) {
  with_library("write", path, [&] {
    if (!handles->arrays.contains(array))
      handles->arrays.emplace(array, H5Dopen2(handles->file, array.c_str(), H5P_DEFAULT));
    const Handle &dataset = handles->arrays.at(array);
    const std::vector<hsize_t> start(first.begin(), first.end()), count(sizes.begin(), sizes.end());
    const Handle block(H5Screate_simple(static_cast<int>(count.size()), count.data(), nullptr));
    const Handle whole(H5Dget_space(dataset));
    assert(H5Sget_simple_extent_ndims(whole) == std::ssize(first) && first.size() == sizes.size());
    assert(H5Sget_simple_extent_npoints(block) * hssize_t{sizeof(double)} == std::ssize(bytes));
    checked(H5Sselect_hyperslab(whole, H5S_SELECT_SET, start.data(), nullptr, count.data(), nullptr));
    checked(H5Dwrite(dataset, H5T_NATIVE_DOUBLE, block, whole, H5P_DEFAULT, bytes.data()));
  });
}

// H5Fflush() only hands the library's buffers to the system.
void Hdf5File::sync() {
  with_library("write", path, [&] {
    void *descriptor = nullptr;
    checked(H5Fflush(handles->file, H5F_SCOPE_LOCAL));
    checked(H5Fget_vfd_handle(handles->file, H5P_DEFAULT, &descriptor));
    if (fsync(*static_cast<int *>(descriptor)) != 0 && errno != EINVAL)
      throw RunError(std::strerror(errno));
  });
}

} // namespace holistic
