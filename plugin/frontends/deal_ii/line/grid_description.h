#pragma once

#include "frontends/deal_ii/mesh_watch.h"

#include "grid/box.h"

#include <holistic/macro_grid.h>

#include <cstdint>
#include <vector>

namespace holistic {

/// Where a user's DoFHandler has its locally owned DoFs and cells.
struct UserNumbering {
  Form form = Form::grid_value;
  std::uint64_t n_dofs = 0;
  /// The owned DoFs in ascending order, and the point of a Layout that each stands for.
  std::vector<std::uint64_t> dofs;
  std::vector<int> points;
  /// The place in those lists of the periodic end DoF that is written but not read, if this rank has it.
  std::vector<std::size_t> duplicates;
  std::vector<std::uint64_t> ghost_dofs;
  /// The least window that holds this rank's cells.
  Window cells{};
};

struct MacroGrid::Description {
  Domain domain;
  MPI_Comm communicator;
  std::optional<UserNumbering> numbering{};
  /// Of the DoFHandler that the numbering came from.
  std::shared_ptr<const MeshWatch> watch{};
};

} // namespace holistic
