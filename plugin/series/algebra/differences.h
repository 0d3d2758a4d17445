#pragma once

#include "series/algebra/polynomial.h"

namespace holistic {

/// Where centred differences are taken. At a point they are 1, μδ, δ², μδ³, ... At the face between the
/// offsets −1 and 0 they are μ, δ, μδ², δ³, ...
enum class Centre { point, face };

/// The value at `offset` as a combination of the differences, indexed by their order.
std::vector<double> in_differences(int offset, Centre centre);

inline int mirror_image(int offset, Centre centre) {
  return centre == Centre::face ? -1 - offset : -offset;
}

/// Replaces the unknowns by their differences. Symmetry then removes about half the possible terms.
Polynomial in_differences(const Polynomial &polynomial, Centre centre);

/// Likewise by the sums and differences of mirror images, which are cheaper to compute.
Polynomial in_mirrored_pairs(const Polynomial &polynomial, Centre centre);

} // namespace holistic
