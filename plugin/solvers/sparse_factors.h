#pragma once

#include "solvers/sparse_rows.h"

#include <memory>

namespace holistic {

/// Eigen's factorisation of a whole matrix on one rank: LDLᵀ if it is symmetric, and otherwise LU.
class SparseSolver {
public:
  /// It orders the unknowns for the first matrix that it factors. Later ones must have the same pattern.
  explicit SparseSolver(bool is_symmetric);
  ~SparseSolver();

  /// Row i must have the number i. Returns false if the matrix is singular.
  bool factor(const SparseRows &rows);
  /// Replaces right sides by their solutions. They are the columns of a matrix that is stored row by row.
  void solve(std::span<double> values, std::size_t n_columns = 1);

private:
  struct Factors;
  std::unique_ptr<Factors> factors;
};

} // namespace holistic
