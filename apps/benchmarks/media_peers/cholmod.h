#pragma once

#include "solvers/sparse_rows.h"

#include <suitesparse/cholmod.h>

#include <algorithm>
#include <array>

namespace holistic::benchmarks {

/// CHOLMOD's factors of a symmetric matrix.
class Cholmod {
public:
  /// It orders the unknowns: as CHOLMOD sees fit, or for a given kind of factors by the best of all its
  /// methods.
  explicit Cholmod(const SparseRows &rows, int kind = CHOLMOD_AUTO) {
    cholmod_start(&common);
    common.supernodal = kind;
    common.nmethods = kind == CHOLMOD_AUTO ? 0 : CHOLMOD_MAXMETHODS;
    matrix = cholmod_allocate_sparse(rows.size(), rows.size(), rows.values.size(), 1, 1, -1, CHOLMOD_REAL,
                                     &common);
    std::ranges::transform(rows.starts, static_cast<int *>(matrix->p),
                           [](std::size_t i) { return static_cast<int>(i); });
    std::ranges::copy(rows.columns, static_cast<int *>(matrix->i));
    std::ranges::copy(rows.values, static_cast<double *>(matrix->x));
    factors = cholmod_analyze(matrix, &common);
  }
  Cholmod(const Cholmod &) = delete;
  Cholmod &operator=(const Cholmod &) = delete;
  ~Cholmod() {
    for (cholmod_dense *dense : {right, solution, work[0], work[1]})
      cholmod_free_dense(&dense, &common);
    cholmod_free_factor(&factors, &common);
    cholmod_free_sparse(&matrix, &common);
    cholmod_finish(&common);
  }

  bool factor() { return factors && cholmod_factorize(matrix, factors, &common) != 0; }

  /// Room for so many right sides, one after another. They start as ones.
  double *right_sides(std::size_t count) {
    cholmod_free_dense(&right, &common);
    right = cholmod_ones(matrix->nrow, count, CHOLMOD_REAL, &common);
    return static_cast<double *>(right->x);
  }

  /// Their solutions, likewise.
  const double *solve() {
    cholmod_solve2(CHOLMOD_A, factors, right, nullptr, &solution, nullptr, work.data(), &work[1], &common);
    return static_cast<double *>(solution->x);
  }

private:
  cholmod_common common{};
  cholmod_sparse *matrix;
  cholmod_factor *factors;
  cholmod_dense *right = nullptr, *solution = nullptr;
  std::array<cholmod_dense *, 2> work{};
};

} // namespace holistic::benchmarks
