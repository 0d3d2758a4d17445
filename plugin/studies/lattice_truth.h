#pragma once

#include "studies/truth.h"

namespace holistic {

/// A medium's solution on its whole lattice, on this rank alone.
struct LatticeTruth {
  /// The setup's refinement must be fixed. Its own scheme does not matter.
  explicit LatticeTruth(Setup setup);

  /// Averages over any cells of the box, or values at its grid points, at the output times.
  Truth truth;
  /// Such as "the lattice of 128 x 128 cells".
  std::string description;
};

} // namespace holistic
