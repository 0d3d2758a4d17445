#pragma once

#include <holistic/deal_ii_types.h>

#include <memory>
#include <vector>

namespace holistic {

/// Groups the cells of a program's mesh into macroscale cells, each of which gets one unknown of a
/// MeshClosure. A good one is compact, and holds 60 to 1,000 DoFs in 2D, or 60 to 200 in 3D.
///
/// The mesh may be serial, shared, distributed or fully distributed, and may be curved, graded and locally
/// refined. Its elements must be scalar: `FE_Q` or `FE_SimplexP`, of degree 1 or 2. Each function is
/// collective, and throws InputError on every rank. Copies are cheap, and may outlive the DoFHandler.
class MacroCells {
public:
  /// One for each cell on a level of the triangulation, and for each active cell that is coarser.
  template <int dim>
  static MacroCells from_level(const dealii::DoFHandler<dim, dim> &dof_handler, unsigned int level);

  /// Cuts the mesh's bounding box into equal boxes, with so many along each axis, or one number for all. A
  /// cell belongs to the box that holds its centre. Boxes that get no unknown, as in a hole, are left out.
  template <int dim>
  static MacroCells from_box_grid(const dealii::DoFHandler<dim, dim> &dof_handler,
                                  const std::vector<unsigned int> &subdivisions);

  /// One for each label that occurs. `labels` has an entry for each `active_cell_index()`, of which only
  /// those of locally owned cells are read. The same label means the same on every rank.
  template <int dim>
  static MacroCells from_labels(const dealii::DoFHandler<dim, dim> &dof_handler,
                                const std::vector<unsigned int> &labels);

  /// The library's record of the cells.
  struct Description;
  /// For the library's use.
  explicit MacroCells(std::shared_ptr<const Description> description) : contents(std::move(description)) {}
  /// For the library's use.
  const std::shared_ptr<const Description> &description() const { return contents; }

private:
  std::shared_ptr<const Description> contents;
};

} // namespace holistic
