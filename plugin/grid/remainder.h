#pragma once

#include "grid/fields.h"

namespace holistic {

/// The amplitudes of what the slow manifold leaves of an initial field. It acts as an impulse of forcing, and
/// is the memories' start. It is kept in patches, since a smooth stretch of a fine grid leaves nothing.
struct Remainder {
  struct Patch {
    Window window;
    /// Single precision is ample for a remainder, in units of its own size.
    double unit;
    /// One amplitude after another.
    std::vector<float> values;
  };

  std::size_t n_amplitudes = 0;
  /// In ascending order.
  std::vector<Patch> patches{};

  /// Adds a patch with these points of `amplitudes`, unless they are all zero.
  void append(const Fields &amplitudes, Window points);
  /// Sets `to` wherever there is a patch.
  void copy_to(Fields &to) const;
};

} // namespace holistic
