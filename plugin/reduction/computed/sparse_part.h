#pragma once

#include "reduction/computed/basis.h"

namespace holistic {

/// The columns of a space that are local, with their Galerkin matrices. It never changes.
struct SparsePart {
  /// Collective; throws RunError on every rank if the mass matrix is singular. It is solved by a
  /// factorisation if `is_direct`.
  SparsePart(const std::shared_ptr<const Basis> &basis, const Pencil &fine, bool is_direct);
  /// With the matrices that those gave before.
  SparsePart(std::shared_ptr<const Basis> basis, SparseRows mass, SparseRows stiffness, bool is_symmetric,
             bool is_direct);

  std::shared_ptr<const Basis> basis;
  Pencil coarse;
  bool is_direct;
  std::unique_ptr<Inverse> mass_inverse;
};

} // namespace holistic
