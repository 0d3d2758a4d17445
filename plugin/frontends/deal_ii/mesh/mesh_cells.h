#pragma once

#include "fine/cells.h"
#include "frontends/deal_ii/mesh/cell_description.h"
#include "solvers/sparse_rows.h"

namespace holistic {

/// The macroscale cells of a program's mesh, and its unconstrained DoFs as their unknowns. Neither numbering
/// depends on the ranks, which own runs of cells with about equal numbers of unknowns. Every rank knows the
/// sizes and the neighbours of all cells.
class MeshCells final : public Cells {
public:
  /// `is_free` has an entry for each owned DoF. Collective; throws InputError on every rank.
  MeshCells(const MacroCells::Description &description, const std::vector<bool> &is_free);

  /// Makes the cells that these rows couple neighbours. Call it before within(). Collective; throws
  /// InputError on every rank if a cell has far too many.
  void connect(const SparseRows &rows);

  const std::vector<int> &owned() const override { return own; }
  int owner_of(int cell) const override;
  Window unknowns_of(int cell) const override;
  int cell_of(int unknown) const override;
  std::vector<int> within(int cell, int width) const override;

  int n_cells() const { return static_cast<int>(sites.size()); }
  int n_unknowns() const { return first_unknowns.back(); }
  Window owned_cells() const;
  Window owned_unknowns() const;
  /// Such as "x = 1, y = 0.5".
  std::string describe(int cell) const;

  /// For each owned unknown.
  std::vector<int> dofs;
  std::vector<Position> places;

private:
  void share_out();

  MPI_Comm communicator;
  std::size_t dimension;
  /// The first of each cell.
  std::vector<DofSite> sites;
  /// Of each cell and of each rank, and then the total.
  std::vector<int> first_unknowns{0}, first_cells;
  std::vector<int> own;
  std::vector<std::vector<int>> neighbours;
};

} // namespace holistic
