#pragma once

// Between deal.II's vectors, matrices and constraints, which are slow to compile, and plain arrays. What
// takes a Distribution is collective, and throws InputError on every rank.

#include "frontends/deal_ii/program_dofs.h"
#include "solvers/sparse_rows.h"

#include <holistic/linear_algebra.h>

namespace holistic {

/// Gives it zeros, and returns its owned entries.
std::span<double> resize(ResizableVector vector, const Distribution &entries);

/// Columns and values in any order. Those of one column add up.
using MatrixRow = std::vector<std::pair<std::uint64_t, double>>;

/// Resizes a square matrix, and sets its owned rows.
void assemble(dealii::TrilinosWrappers::SparseMatrix &matrix, const Distribution &entries,
              std::vector<MatrixRow> rows);

/// The owned rows of a matrix, with every stored entry. `name` is such as "the mass matrix".
SparseRows rows_of(InputMatrix matrix, const Distribution &entries, const std::string &name);

/// x_dof = Σ weight x_other + inhomogeneity.
struct ConstraintLine {
  std::uint64_t dof;
  MatrixRow entries;
  double inhomogeneity;
};

/// Those that this rank stores.
std::vector<ConstraintLine> lines_of(const dealii::AffineConstraints<double> &constraints);

} // namespace holistic
