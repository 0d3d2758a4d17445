#pragma once

#include "frontends/deal_ii/mesh/unknowns.h"
#include "grid/grid.h"
#include "solvers/pencil.h"

namespace holistic {

/// A program's M and K on the unknowns of its macroscale cells. Vectors that are given are in the program's
/// numbering, and the loads that come back are on the unknowns. Every method is collective.
class FineSystem {
public:
  /// Throws InputError on every rank.
  FineSystem(const MacroCells &cells, const dealii::AffineConstraints<double> &constraints, InputMatrix mass,
             InputMatrix stiffness);

  /// Cᵀ f, however f was assembled.
  std::vector<double> load_of(std::span<const double> right_side) const;
  /// CᵀM u.
  std::vector<double> mass_load(std::span<const double> field) const;
  /// CᵀK d, for values that are zero on the free DoFs.
  std::vector<double> boundary_load(std::span<const double> values) const;
  /// Whether K has lost the columns through which such values act.
  bool ignores(std::span<const double> values) const;
  bool has_dirichlet_dofs() const;

  /// The unknowns as a file stores them: in one row, on which their numbers are their places.
  Grid row_of_unknowns() const {
    const int size = unknowns.cells->n_unknowns();
    return {{Axis{0, static_cast<double>(size), size}},
            Form::finite_volume,
            pencil->communicator,
            Box(unknowns.cells->owned_unknowns())};
  }

  /// About the unknowns that it takes to cut a mesh of so many in two.
  double cut_through(double n_unknowns) const;
  bool factors_for(std::size_t n_solves) const;

  const Unknowns unknowns;
  std::shared_ptr<const Pencil> pencil;

private:
  bool is_dirichlet(std::size_t place) const { return unknowns.constraints.lines.columns_of(place).empty(); }

  /// The entries of M and K whose columns are constrained.
  std::unique_ptr<SparseMatrix> mass_edge, stiffness_edge;
  /// For each owned DoF, whether the constraints were applied to its row of K.
  std::vector<bool> is_eliminated;
  /// And whether it is constrained, and its column of K has nothing.
  std::vector<bool> is_unseen;
};

} // namespace holistic
