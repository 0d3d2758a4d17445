#pragma once

#include "fine/cells.h"
#include "frontends/deal_ii/mesh/cell_order.h"
#include "solvers/sparse_rows.h"

namespace holistic {

/// The macroscale cells of a program's mesh, and its unconstrained DoFs as their unknowns. Neither numbering
/// depends on the ranks, which own runs of cells with about equal numbers of unknowns. A rank knows its own
/// cells, and those that it has learnt of.
class MeshCells final : public Cells {
public:
  /// `is_free` has an entry for each owned DoF. Collective; throws InputError on every rank.
  MeshCells(const MacroCells::Description &description, const std::vector<bool> &is_free);

  /// Makes the cells that these rows couple neighbours. Collective; throws InputError on every rank if a cell
  /// has far too many.
  void connect(const SparseRows &rows);
  /// After that, learns of the cells up to so many steps from the owned ones. Collective.
  void learn(int reach);

  const std::vector<int> &owned() const override { return own; }
  int owner_of(int cell) const override;
  Window unknowns_of(int cell) const override { return known.at(cell).unknowns; }
  int cell_of(int unknown) const override { return std::prev(by_first_unknown.upper_bound(unknown))->second; }
  std::vector<int> within(int cell, int width) const override;

  int owner_of_unknown(int unknown) const;
  int n_cells() const { return first_cells.back(); }
  int n_unknowns() const { return first_unknowns.back(); }
  Window owned_unknowns() const;
  /// Such as "x = 1, y = 0.5". Collective.
  std::string describe(int cell) const;

  /// For each owned unknown.
  std::vector<int> dofs;
  std::vector<Position> places;

private:
  struct Cell {
    Window unknowns;
    DofSite site;
    std::vector<int> neighbours{};
  };

  static std::vector<double> packed(const Cell &cell);
  void take(const std::vector<Message> &cells);
  void share_out(const CellOrder &order);

  MPI_Comm communicator;
  std::size_t dimension;
  /// Of each rank, and then the total.
  std::vector<int> first_unknowns{0}, first_cells{0};
  std::vector<int> own;
  std::map<int, Cell> known;
  std::map<int, int> by_first_unknown;
};

} // namespace holistic
