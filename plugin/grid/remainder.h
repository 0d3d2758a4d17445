#pragma once

#include "grid/fields.h"

#include <cstdint>

namespace holistic {

/// The amplitudes of what the slow manifold leaves of an initial field. It acts as an impulse of forcing, and
/// is the memories' start. It is kept in patches, since a smooth stretch of a fine grid leaves nothing.
struct Remainder {
  struct Patch {
    Window window;
    /// A power of two, near which the values have the range of a float.
    double unit;
    /// One amplitude after another, each as the leading bytes of a float.
    std::vector<std::uint8_t> bytes;
  };

  std::size_t n_amplitudes = 0;
  /// Three are enough, since the few modes of a remainder miss far more of it.
  std::size_t bytes_of_value = 4;
  /// In ascending order.
  std::vector<Patch> patches{};

  /// Adds a patch with these points of `amplitudes`, unless they are all zero.
  void append(const Fields &amplitudes, Window points);
  /// Sets `to` wherever there is a patch.
  void copy_to(Fields &to) const;
};

} // namespace holistic
