#pragma once

#include "solvers/sparse_factors.h"
#include "solvers/sparse_matrix.h"

namespace holistic {

class Pockets;

/// The matrices of M u′ = −K u. Their rows are numbered from 0 without gaps, and K's pattern is symmetric. A
/// row without mass stands for no unknown, and its entries are zero or missing. It never changes.
struct Pencil {
  /// The key is key_of() the rows, unless it is given. Collective.
  Pencil(SparseRows mass, SparseRows stiffness, bool is_symmetric, MPI_Comm communicator,
         std::optional<std::uint64_t> key = std::nullopt);

  /// From the two matrices' SparseRows::hash(). It is the same on any number of ranks.
  static std::uint64_t key_of(std::uint64_t of_mass, std::uint64_t of_stiffness, MPI_Comm communicator);

  std::size_t size() const { return mass_rows.size(); }
  /// Of a symmetric K. They are found once. Collective.
  const Pockets &pockets() const;
  /// a M + b K. If a is 0, it ties each pocket to zero. Collective.
  SparseRows combined(double a, double b) const;

  bool is_symmetric;
  MPI_Comm communicator;
  SparseMatrix mass, stiffness;
  const SparseRows &mass_rows = mass.rows, &stiffness_rows = stiffness.rows;
  std::uint64_t key;
  /// That of a factorisation on the first rank, which later ones take.
  mutable std::shared_ptr<const SparseSolver::Ordering> ordering{};

private:
  mutable std::shared_ptr<const Pockets> known_pockets;
};

/// Solves with a M + b K. Every method is collective.
class Inverse {
public:
  virtual ~Inverse() = default;

  /// Returns false if the matrix is singular. Only for a network may a be 0, and one unknown of each pocket
  /// is then
  /// tied to zero.
  virtual bool factor(double a, double b) = 0;
  /// Replaces a right side by its solution, or by NaN if an iteration fails.
  virtual void solve(std::span<double> values) = 0;
  /// Likewise for several, which may be faster. An iteration may stop at `rough_tolerance`, if that is
  /// sooner.
  virtual void solve_all(std::span<const std::span<double>> columns, double /*rough_tolerance*/ = 0) {
    for (const std::span<double> column : columns)
      solve(column);
  }
};

/// The pencil must outlive each of these. This one is a sparse factorisation. A small one lies on the first
/// rank, and a large one is distributed_inverse().
std::unique_ptr<Inverse> direct_inverse(const Pencil &pencil);
/// By MUMPS, on all ranks.
std::unique_ptr<Inverse> distributed_inverse(const Pencil &pencil);
/// Conjugate gradients or GMRES with algebraic multigrid, until the error has fallen by about `tolerance`. A
/// lattice without a flow takes network_inverse(), and any other pencil hypre's BoomerAMG.
std::unique_ptr<Inverse> multigrid_inverse(const Pencil &pencil, double tolerance);
/// How many of its cycles this process has made.
std::int64_t n_multigrid_cycles();

/// Whether a factorisation beats multigrid for so few solves. Its work goes as the cube of the unknowns that
/// it takes to `cut` the system in two.
bool factors_for_few_solves(double cut, double n_unknowns, std::size_t n_solves, MPI_Comm communicator);
/// Likewise for a closure's matrices and the hundreds of solves of a run.
bool factors_for_run(double cut, MPI_Comm communicator);

inline std::unique_ptr<Inverse> inverse_of(const Pencil &pencil, bool is_direct, double tolerance) {
  return is_direct ? direct_inverse(pencil) : multigrid_inverse(pencil, tolerance);
}

/// a M + b K, with its rows and columns renumbered so that each rank has one run of them, as hypre and MUMPS
/// want. The columns of a row then come in any order. Collective.
SparseRows in_rank_order(const Pencil &pencil, double a, double b);

} // namespace holistic
