#pragma once

#include "parallel/ghosts.h"
#include "solvers/sparse_rows.h"

#include <memory>

namespace holistic {

/// A square matrix that is spread over the ranks. A vector has an entry for each of this rank's rows, in
/// their order. Every method is collective.
class SparseMatrix {
public:
  /// If it `takes_differences`, a product is Σ aᵢⱼ (xⱼ − xᵢ) plus xᵢ times the row's sum. A row whose entries
  /// cancel then leaks nothing, however large they are.
  SparseMatrix(SparseRows rows, MPI_Comm communicator, bool takes_differences = false);

  /// The two must be different arrays.
  void multiply(std::span<const double> vector, std::span<double> product, bool transposes = false) const;

  /// The column of each entry, as a place among the owned rows and then among the ghosts.
  std::span<const int> places() const { return own_places.empty() ? rows.columns : own_places; }

  const SparseRows rows;
  /// The columns that are other ranks' rows, in ascending order.
  const std::vector<int> ghost_ids;

private:
  template <typename Entry>
  void multiply_by(const Entry &entry, std::span<double> product) const;

  Ghosts ghosts;
  bool takes_differences, is_diagonal = true;
  /// Empty if they are the columns themselves, as on one rank.
  std::vector<int> own_places;
  mutable std::vector<double> ghost_values;
};

/// (A − Aᵀ) x, for an x that is scattered in [−½, ½).
std::vector<double> skew_probe(const SparseMatrix &matrix);

} // namespace holistic
