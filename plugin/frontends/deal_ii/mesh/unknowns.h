#pragma once

#include "frontends/deal_ii/linear_algebra.h"
#include "frontends/deal_ii/mesh/mesh_cells.h"
#include "solvers/sparse_matrix.h"

namespace holistic {

/// A program's constraints, as u = C x + d on its owned DoFs.
struct OwnedConstraints {
  /// Collective. Throws InputError on every rank for those that cannot be right, or are not supported.
  OwnedConstraints(const std::vector<ConstraintLine> &lines, const MacroCells::Description &mesh);

  std::vector<bool> is_free;
  /// C, with the free DoFs as its columns.
  SparseRows lines;
  std::vector<double> inhomogeneities;
};

/// The way between a program's DoFs and the unknowns x of its macroscale cells. Every method is collective.
class Unknowns {
public:
  Unknowns(std::shared_ptr<const MacroCells::Description> mesh, const std::vector<ConstraintLine> &lines);

  /// C x.
  std::vector<double> extended(std::span<const double> unknowns) const;
  /// The free entries of a vector.
  std::vector<double> free_part(std::span<const double> field) const;
  /// Cᵀ f.
  std::vector<double> condensed(std::span<const double> load) const;
  /// CᵀAC.
  SparseRows condensed(const SparseRows &matrix) const;

  const std::shared_ptr<const MacroCells::Description> mesh;
  const ProgramDofs &dofs;
  const OwnedConstraints constraints;
  const std::shared_ptr<MeshCells> cells;

private:
  SparseMatrix extension;
  Ghosts to_cells;
  /// C, with the unknowns as its columns.
  SparseRows numbered;
};

} // namespace holistic
