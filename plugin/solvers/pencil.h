#pragma once

#include "solvers/sparse_matrix.h"

namespace holistic {

/// The matrices of M u′ = −K u. Their rows are numbered from 0 without gaps, and K's pattern is symmetric. A
/// row without mass is empty in both, and stands for no unknown. It never changes.
struct Pencil {
  /// Collective.
  Pencil(SparseRows mass, SparseRows stiffness, bool is_symmetric, MPI_Comm communicator);

  /// Of the two, and the same on any number of ranks.
  static std::uint64_t key_of(const SparseRows &mass, const SparseRows &stiffness, MPI_Comm communicator);

  std::size_t size() const { return mass_rows.size(); }

  SparseRows mass_rows, stiffness_rows;
  bool is_symmetric;
  MPI_Comm communicator;
  SparseMatrix mass, stiffness;
  /// From key_of().
  std::uint64_t key;
};

/// Solves with a M + b K. Every method is collective.
class Inverse {
public:
  virtual ~Inverse() = default;

  /// Returns false if the matrix is singular.
  virtual bool factor(double a, double b) = 0;
  /// Replaces a right side by its solution, or by NaN if an iteration fails.
  virtual void solve(std::span<double> values) = 0;
};

/// The pencil must outlive each of these. This one is a sparse factorisation on the first rank.
std::unique_ptr<Inverse> direct_inverse(const Pencil &pencil);
/// Conjugate gradients or GMRES with algebraic multigrid, until the error has fallen by about `tolerance`. A
/// lattice without a flow takes network_inverse(), and any other pencil ML.
std::unique_ptr<Inverse> multigrid_inverse(const Pencil &pencil, double tolerance);
/// How many of its cycles this process has made.
std::int64_t n_multigrid_cycles();

/// Whether a factorisation beats multigrid for so few solves. Its work goes as the cube of the unknowns that
/// it takes to `cut` the system in two.
bool factors_for_few_solves(double cut, double n_unknowns, std::size_t n_solves, MPI_Comm communicator);
/// Likewise for a closure's matrices and the hundreds of solves of a run, while the other ranks wait.
bool factors_for_run(double cut, MPI_Comm communicator);

inline std::unique_ptr<Inverse> inverse_of(const Pencil &pencil, bool is_direct, double tolerance) {
  return is_direct ? direct_inverse(pencil) : multigrid_inverse(pencil, tolerance);
}

} // namespace holistic
