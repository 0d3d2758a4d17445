#pragma once

namespace holistic {

/// Chooses the overlapping elements' resolution and coupling.
struct OverlappingOptions {
  double coupling = 1; ///< γ in [0, 1]. The PDE is recovered at 1.
  int points = 33; ///< The Gauss–Lobatto nodes of each element, with its ends: an odd number from 5 to 257.
};

} // namespace holistic
