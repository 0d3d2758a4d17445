#pragma once

#include "frontends/deal_ii/program_dofs.h"
#include "grid/grid.h"

namespace holistic {

/// A program's DoFHandler on a uniformly divided box.
struct BoxMesh {
  /// Collective; throws InputError on every rank.
  template <int dim>
  static BoxMesh of(const dealii::DoFHandler<dim, dim> &dof_handler);

  struct Dof {
    /// The high end of a periodic axis is not yet wrapped round.
    GridPoint vertex;
    std::size_t field;
  };

  ProgramDofs dofs;
  /// An axis is periodic if the triangulation joins its ends.
  std::vector<Axis> axes{};
  std::size_t n_fields = 1;
  /// For each axis, the boundary id at its low and its high end.
  std::vector<std::array<unsigned int, 2>> sides{};
  /// For each owned DoF.
  std::vector<Dof> owned{};
  /// The least box that holds this rank's cells.
  Box cells{};
};

} // namespace holistic
