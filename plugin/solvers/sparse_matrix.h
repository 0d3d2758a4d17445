#pragma once

// Distributed matrices and halos by Trilinos, behind plain spans. Every method is collective.

#include "solvers/sparse_rows.h"

#include <mpi.h>

#include <memory>

class Epetra_CrsMatrix;

namespace holistic {

/// A square matrix. A vector has an entry for each of this rank's rows, in their order.
class SparseMatrix {
public:
  /// If it `takes_differences`, a product is Σ aᵢⱼ (xⱼ − xᵢ) plus xᵢ times the row's sum. A row whose entries
  /// cancel then leaks nothing, however large they are.
  SparseMatrix(const SparseRows &rows, MPI_Comm communicator, bool takes_differences = false);
  ~SparseMatrix();

  /// The two must be different arrays.
  void multiply(std::span<const double> vector, std::span<double> product, bool transposes = false) const;
  Epetra_CrsMatrix &epetra() const { return *matrix; }

private:
  std::unique_ptr<Epetra_CrsMatrix> matrix;
  std::vector<double> row_sums;
  mutable std::vector<double> with_ghosts;
};

/// (A − Aᵀ) x, for an x that is scattered in [−½, ½). `ids` are those of the owned rows.
std::vector<double> skew_probe(const SparseMatrix &matrix, std::span<const int> ids);

/// Between the entries of a vector that this rank owns, and some that it wants. Neither list may repeat one.
class Ghosts {
public:
  Ghosts(std::span<const int> owned, std::span<const int> wanted, MPI_Comm communicator);
  ~Ghosts();

  void fetch(std::span<const double> owned, std::span<double> wanted) const;
  /// Sets each owned entry to the sum of what the ranks have for it.
  void collect(std::span<const double> wanted, std::span<double> owned) const;

private:
  struct Plan;
  std::unique_ptr<Plan> plan;
};

} // namespace holistic
