#pragma once

#include "frontends/studies/truth.h"

namespace holistic {

/// A medium's solution on its whole lattice, on this rank alone.
struct LatticeTruth {
  /// The setup's own scheme does not matter.
  LatticeTruth(Setup setup, const ConstructionPointer &lattice);

  /// Averages over any cells of the box, or values at its grid points, at the output times.
  Truth truth;
  /// Such as "the lattice of 128 x 128 cells".
  std::string description;
};

} // namespace holistic
