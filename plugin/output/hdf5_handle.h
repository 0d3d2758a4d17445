#pragma once

#include "compatibility/hdf5_versions.h"

#include <holistic/errors.h>

#include <cerrno>
#include <cstring>
#include <string>
#include <utility>
#include <vector>

namespace holistic::hdf5 {

/// Throws RunError with the cause if the library reported a failure.
template <typename Result>
Result checked(Result result) {
  if (result < 0)
    throw RunError(errno != 0 ? std::strerror(errno) : "it is not a sound HDF5 file");
  return result;
}

class Handle {
public:
  explicit Handle(hid_t id) : id(checked(id)) {}
  Handle(const Handle &) = delete;
  Handle &operator=(const Handle &) = delete;
  ~Handle() {
    if (id >= 0)
      H5Idec_ref(id);
  }

  operator hid_t() const { return id; }
  void close() { checked(H5Idec_ref(std::exchange(id, -1))); }

private:
  hid_t id;
};

/// A list of properties for opening a file.
inline hid_t new_access() {
  const hid_t access = H5Pcreate(H5P_FILE_ACCESS);
  // The output directory has its own lock, and a viewer must not keep a run from its file.
  compatibility::take_no_lock(access);
  H5Pset_fapl_sec2(access);
  // Values then go straight to the file, and a failure shows at once.
  H5Pset_sieve_buf_size(access, 0);
  return access;
}

/// The paths of all that a file holds.
inline std::vector<std::string> names_in(hid_t file) {
  std::vector<std::string> names;
  const auto collect = [](hid_t, const char *name, const H5L_info_t *, void *list) -> herr_t {
    static_cast<std::vector<std::string> *>(list)->emplace_back(name);
    return 0;
  };
  checked(H5Lvisit(file, H5_INDEX_NAME, H5_ITER_INC, collect, &names));
  return names;
}

} // namespace holistic::hdf5
