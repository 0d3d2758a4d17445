#pragma once

#include "kernels/isa.h"

namespace holistic {

/// L D Lᵀ, where L has ones on its diagonal, and the rest of it is stored column by column.
struct SparseFactors {
  std::size_t size;
  const int *starts;
  const int *rows;
  const double *values;
  const double *diagonal;
};

/// Replaces the columns of a matrix by the solutions for them. It is stored row by row, and `stride` is
/// padded. Eigen would pass over the factors once for each column, which takes several times as long.
template <Isa>
void solve_columns(const SparseFactors &factors, double *matrix, std::size_t n_columns, std::size_t stride);

} // namespace holistic
