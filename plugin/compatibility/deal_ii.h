#pragma once

// What differs between deal.II 9.4 and 9.8, but for the declarations in holistic/deal_ii_types.h.

#include <deal.II/base/mpi.h>
#include <deal.II/lac/affine_constraints.h>

namespace holistic::compatibility {

/// Of two faces that match as they are.
#if DEAL_II_VERSION_GTE(9, 7, 0)
inline constexpr auto plain_orientation = dealii::numbers::default_geometric_orientation;
#else
inline constexpr unsigned char plain_orientation = 1;
#endif

/// Of a triangulation or a DoFHandler.
template <typename Mesh>
MPI_Comm communicator_of(const Mesh &mesh) {
#if DEAL_II_VERSION_GTE(9, 7, 0)
  return mesh.get_mpi_communicator();
#else
  return mesh.get_communicator();
#endif
}

inline void reinit(dealii::AffineConstraints<double> &constraints,
                   [[maybe_unused]] const dealii::IndexSet &owned, const dealii::IndexSet &relevant) {
#if DEAL_II_VERSION_GTE(9, 6, 0)
  constraints.reinit(owned, relevant);
#else
  constraints.reinit(relevant);
#endif
}

} // namespace holistic::compatibility
