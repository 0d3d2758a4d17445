#pragma once

#include <hdf5.h>

namespace holistic::compatibility {

/// Older libraries cannot be told. Set HDF5_USE_FILE_LOCKING=FALSE for them.
inline void take_no_lock([[maybe_unused]] hid_t access) {
#if H5_VERSION_GE(1, 12, 1) || (H5_VERS_MINOR == 10 && H5_VERS_RELEASE >= 7)
  H5Pset_file_locking(access, false, true);
#endif
}

} // namespace holistic::compatibility
