#pragma once

#include <holistic/deal_ii_types.h>
#include <holistic/domain.h>
#include <holistic/options.h>

#include <mpi.h>

#include <memory>
#include <optional>

namespace holistic {

/// The uniform macroscale grid X_j = left + jH, and how vectors on it are numbered and distributed.
///
/// Copies are cheap. The constructors and make_mesh() are collective, and throw InputError on every rank.
class MacroGrid {
public:
  /// A grid that needs no mesh. Ranks own equal runs of points from left to right: one point for each
  /// element, and one more for the right end of a bounded domain in grid-value form.
  explicit MacroGrid(const Domain &domain, MPI_Comm communicator = MPI_COMM_WORLD);

  /// The grid of an existing program. Operators then work on vectors in that program's numbering.
  ///
  /// The mesh must be uniform, and may be serial, shared or fully distributed. `FE_Q(1)` stands for grid
  /// values and `FE_DGQ(0)` for cell averages. Without `boundaries` the domain is periodic: then `FE_Q(1)`
  /// has a DoF at each end, of which operators read the left one and write both. Make a new grid after
  /// refining or renumbering: operators on this one then refuse to work. It may outlive `dof_handler`.
  explicit MacroGrid(const dealii::DoFHandler<1, 1> &dof_handler,
                     const std::optional<Boundaries> &boundaries = std::nullopt);

  /// A periodic grid, whose operators read the end DoF that `periodicity` leaves unconstrained. Any
  /// constraint but u(left) = u(right) is refused.
  MacroGrid(const dealii::DoFHandler<1, 1> &dof_handler,
            const dealii::AffineConstraints<double> &periodicity);

  /// The interval, its number of elements and its boundary conditions.
  const Domain &domain() const;
  /// The ranks that share the grid; `MPI_COMM_SELF` for a serial mesh.
  MPI_Comm communicator() const;
  /// The form that the finite element stands for, if the grid came from a DoFHandler.
  std::optional<Form> form() const;

  /// Builds this grid as a deal.II mesh, with the DoFs of `form` and their periodicity constraints.
  ///
  /// `triangulation` must be empty, and on communicator(). Its ends get the boundary ids #left_boundary_id
  /// and #right_boundary_id. For vectors in the numbering of `dof_handler`, make another grid from that.
  void make_mesh(dealii::parallel::fullydistributed::Triangulation<1, 1> &triangulation,
                 dealii::DoFHandler<1, 1> &dof_handler, dealii::AffineConstraints<double> &constraints,
                 Form form = Form::grid_value) const;

  /// Of a mesh from make_mesh(). With the usual 0 and 1, deal.II 9.4 joins the wrong cells across ranks.
  static constexpr unsigned int left_boundary_id = 10;
  /// Likewise at the right end.
  static constexpr unsigned int right_boundary_id = 11;

  /// The library's record of a grid.
  struct Description;
  /// For the library's use.
  const Description &description() const { return *contents; }

private:
  std::shared_ptr<const Description> contents;
};

} // namespace holistic
