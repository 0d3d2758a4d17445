#pragma once

#include <vector>

namespace holistic {

/// What belongs to a state vector beside its entries: the time at which it started, and the part of its
/// initial field that is not on the slow manifold. That part dies away within about 4H²/D, and shows in the
/// subgrid field until then. Save it with the vector; see Operator::slip_of().
struct Slip {
  int format = 1;  ///< The version of this layout. Later releases read every earlier one.
  double time = 0; ///< The start time.
  /// The least and greatest value of the first field that the operator saw, if it takes a scale from them.
  std::vector<double> scale{};
  /// The remainder's amplitudes, each with this rank's entries in the order of the state vector. It may be
  /// empty.
  std::vector<std::vector<double>> amplitudes{};
  /// In finite-volume form on a bounded domain, each amplitude at the right end, which has no cell.
  std::vector<double> right_end{};

  /// Writes or reads it with Boost.Serialization, as deal.II's own classes do.
  template <typename Archive>
  void serialize(Archive &archive, unsigned int /*version*/) {
    archive &format &time &scale &amplitudes &right_end;
  }
};

} // namespace holistic
