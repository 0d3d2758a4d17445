#pragma once

#include "grid/fields.h"
#include "solvers/elimination_plan.h"

#include <memory>

namespace holistic {

/// A factorisation of a whole matrix on one rank. It does not pivot, which suits a matrix whose symmetric
/// part is definite. On a closure's patches it takes 0.3 to 0.45 of the time of CHOLMOD with OpenBLAS, to
/// factor and solve; see benchmark_factorisation. CHOLMOD wins on a large cube, which takes multigrid here.
class SparseSolver {
public:
  /// What depends on the pattern and the symmetry alone, and takes longer to find than the factors.
  struct Ordering {
    Ordering(const SparseRows &rows, bool is_symmetric);

    EliminationPlan plan;
    /// Of each of the matrix's entries, among the panels.
    std::vector<std::size_t> targets;
  };

  /// Unless it is known, it orders the unknowns for the first matrix that it factors. Later ones must have
  /// the same pattern.
  explicit SparseSolver(bool is_symmetric, std::shared_ptr<const Ordering> known = nullptr)
      : ordering(std::move(known)), is_symmetric(is_symmetric) {}

  /// Row i must have the number i. Returns false if the matrix is singular.
  bool factor(const SparseRows &rows);
  /// Replaces a right side by its solution.
  void solve(std::span<double> values);

  /// For many right sides: a matrix of zeros with a column for each, and a row for each unknown.
  struct Columns {
    std::span<double> row(std::size_t unknown) const {
      return {values + static_cast<std::size_t>(places[unknown]) * stride, n_columns};
    }

    double *values;
    const int *places;
    std::size_t n_columns, stride;
  };
  Columns columns_in(AlignedVector &storage, std::size_t n_columns) const;
  void solve(const Columns &columns);

  std::shared_ptr<const Ordering> ordering;

private:
  SupernodalFactors view();

  bool is_symmetric;
  AlignedVector panels, inverse_pivots, ordered, work;
};

} // namespace holistic
