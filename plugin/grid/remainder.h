#pragma once

#include "grid/fields.h"

#include <array>
#include <cstdint>

namespace holistic {

/// The amplitudes of what the slow manifold leaves of an initial field. It acts as an impulse of forcing, and
/// is the memories' start. It is kept in patches, since a smooth stretch of a fine grid leaves nothing.
struct Remainder {
  /// The leading three bytes of a float. They are ample, as the few modes of a remainder miss far more of it.
  using Short = std::array<std::uint8_t, 3>;

  struct Patch {
    Window window;
    /// A power of two, near which the values have the range of a float.
    double unit;
    /// One amplitude after another.
    std::vector<Short> values;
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
