// Our sparse factorisation against CHOLMOD's, on the matrices that a computed closure solves. CHOLMOD needs a
// tuned BLAS, on one thread.

#include "media_peers/cholmod.h"
#include "solvers/sparse_factors.h"
#include "timing.h"

#include <fmt/format.h>

#include <array>

using namespace holistic;
using namespace holistic::benchmarks;

namespace {

struct Example {
  const char *name;
  int side, dimension;
  std::size_t n_right_sides;
};

/// M + K on a square or a cube of cells.
SparseRows lattice_matrix(int side, int dimension) {
  const std::array strides{1, side, side * side};
  SparseRows rows;
  for (int cell = 0; cell < strides.at(static_cast<std::size_t>(dimension - 1)) * side; ++cell) {
    rows.add(cell, 2 * dimension + 0.01);
    for (const int stride : std::span(strides).first(static_cast<std::size_t>(dimension))) {
      if (cell / stride % side > 0)
        rows.add(cell - stride, -1);
      if (cell / stride % side < side - 1)
        rows.add(cell + stride, -1);
    }
    rows.end_row(cell);
  }
  return rows;
}

} // namespace

int main() {
  fmt::print("{:<34}{:>10}{:>10}{:>10}{:>10}{:>12}\n", "Milliseconds", "factor", "CHOLMOD", "solve",
             "CHOLMOD", "difference");
  for (const auto &[name, side, dimension, n_right_sides] :
       {Example{"A patch of 40², 25 right sides", 40, 2, 25},
        {"A patch of 80², 25 right sides", 80, 2, 25},
        {"A patch of 12³, 27 right sides", 12, 3, 27},
        {"A patch of 24³, 27 right sides", 24, 3, 27},
        {"A lattice of 512²", 512, 2, 1},
        {"A lattice of 40³", 40, 3, 1}}) {
    const SparseRows rows = lattice_matrix(side, dimension);
    SparseSolver ours(true);
    AlignedVector storage;
    std::vector<double> single(rows.size());
    double first_value = 0;
    const auto solve = [&, n_columns = n_right_sides] {
      if (n_columns == 1) {
        std::ranges::fill(single, 1);
        ours.solve(single);
        first_value = single[0];
        return;
      }
      const SparseSolver::Columns columns = ours.columns_in(storage, n_columns);
      for (std::size_t row = 0; row < rows.size(); ++row)
        std::ranges::fill(columns.row(row), 1);
      ours.solve(columns);
      first_value = columns.row(0)[0];
    };
    Cholmod panels(rows, CHOLMOD_SUPERNODAL), entries(rows, CHOLMOD_SIMPLICIAL);
    panels.right_sides(n_right_sides);
    entries.right_sides(n_right_sides);
    const std::vector<double> seconds =
        best_seconds({[&] { ours.factor(rows); }, solve, [&] { panels.factor(); }, [&] { panels.solve(); },
                      [&] { entries.factor(); }, [&] { entries.solve(); }},
                     rows.size() > 10000 ? 3 : 25);
    const std::size_t peer = seconds[2] + seconds[3] < seconds[4] + seconds[5] ? 2 : 4;
    fmt::print("{:<34}{:10.3g}{:10.3g}{:10.3g}{:10.3g}{:12.1e}\n", name, 1e3 * seconds[0],
               1e3 * seconds[peer], 1e3 * seconds[1], 1e3 * seconds[peer + 1],
               std::abs(first_value / *panels.solve() - 1));
  }
}
