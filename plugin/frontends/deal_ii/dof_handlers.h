#pragma once

// For the files that read a program's DoFHandler.

#include "compatibility/deal_ii.h"
#include "frontends/deal_ii/points.h"
#include "frontends/deal_ii/program_dofs.h"
#include "grid/places.h"

#include <deal.II/dofs/dof_accessor.h>
#include <deal.II/dofs/dof_handler.h>

#include <limits>

namespace holistic {

/// Collective; throws InputError on every rank.
template <int dim>
ProgramDofs program_dofs(const dealii::DoFHandler<dim> &dof_handler, std::string made_from) {
  require_mpi();
  require_on_all(dof_handler.get_fe_collection().size() > 0 && dof_handler.n_dofs() > 0, MPI_COMM_SELF,
                 "the DoFHandler has no DoFs yet; call distribute_dofs() first");
  ProgramDofs dofs{
      {compatibility::communicator_of(dof_handler), dof_handler.n_dofs()}, {}, std::move(made_from)};
  require_on_all(dofs.size <= std::numeric_limits<int>::max(), dofs.communicator,
                 "the DoFHandler has more than 2³¹ DoFs, which Holistic cannot number");
  // deal.II cannot tell, and crashes when it is asked for the DoFs of a new cell.
  require_on_all(
      dof_handler.get_fe(0).n_dofs_per_vertex() * dof_handler.get_triangulation().n_used_vertices() <=
          dofs.size,
      dofs.communicator, "the mesh has been refined since its DoFs were made; call distribute_dofs() again");
  for (const auto dof : dof_handler.locally_owned_dofs())
    dofs.owned.push_back(dof);
  std::vector<dealii::types::global_dof_index> indices;
  for (const auto &cell : dof_handler.active_cell_iterators())
    if (!cell->is_artificial()) {
      indices.resize(cell->get_fe().n_dofs_per_cell());
      cell->get_dof_indices(indices);
      for (const auto dof : indices)
        if (!dofs.owns(static_cast<std::int64_t>(dof)))
          dofs.ghosts.push_back(dof);
    }
  dofs.watch = MeshWatch::over(dof_handler);
  return dofs;
}

/// The least and the greatest coordinates of the whole mesh. Collective.
template <int dim>
std::array<Position, 2> corners_of(const dealii::DoFHandler<dim> &dof_handler) {
  // The least are negated, so that one maximum finds both.
  std::array<Position, 2> corners{};
  for (Position &corner : corners)
    std::fill_n(corner.begin(), dim, std::numeric_limits<double>::lowest());
  for (const auto &cell : dof_handler.active_cell_iterators())
    if (cell->is_locally_owned())
      for (const unsigned int vertex : cell->vertex_indices())
        for (unsigned int axis = 0; axis < dim; ++axis) {
          corners[0][axis] = std::max(corners[0][axis], -cell->vertex(vertex)[axis]);
          corners[1][axis] = std::max(corners[1][axis], cell->vertex(vertex)[axis]);
        }
  MPI_Allreduce(MPI_IN_PLACE, corners.data(), 6, MPI_DOUBLE, MPI_MAX,
                compatibility::communicator_of(dof_handler));
  for (double &low : corners[0])
    low = 0 - low;
  return corners;
}

} // namespace holistic
