#pragma once

#include "solvers/band_matrix.h"

#include <memory>

namespace holistic {

/// Solves (I − scale A) x = b for a distributed band matrix A, directly and in time linear in its size.
///
/// Each rank factors its own diagonal block, and finds how its solution responds to each value in its halo
/// (the "spikes" of Polizzi and Sameh). That leaves one small system for the points next to the cuts.
class BandSolver {
public:
  /// Collective, as is every method.
  BandSolver(const Layout &layout, int bandwidth);
  ~BandSolver();

  /// Returns false on every rank if the matrix is singular. There is no pivoting within a block, which is
  /// safe while scale A is dissipative or small.
  bool factor(const BandMatrix &matrix, double scale);
  /// Replaces b by x.
  void solve(std::span<double> values);

private:
  double &entry(std::ptrdiff_t row, std::ptrdiff_t column) {
    return factors[static_cast<std::size_t>(row * 2 * reach + reach + column)];
  }
  /// The local index of the point in a slot of the halo.
  std::ptrdiff_t halo_point(std::ptrdiff_t slot) const { return slot - reach + (slot < reach ? 0 : size); }
  /// The local index of one of the points that other blocks read: the first and last `reach`.
  std::size_t interface_point(std::ptrdiff_t index) const;
  std::span<double> spike(std::ptrdiff_t slot);

  void factor_block();
  void solve_block(std::span<double> values);
  void find_spike(std::ptrdiff_t slot);

  std::ptrdiff_t size;
  std::ptrdiff_t reach;
  std::ptrdiff_t n_interface;
  /// L and U of the block, with the diagonal inverted. Entries in the halo's columns are left as given.
  std::vector<double> factors;
  std::vector<double> spikes;
  std::vector<double> interface_values;
  Halo halo;
  MPI_Comm communicator;
  /// Every rank solves the whole of that small system. These are its size, and this rank's first row.
  std::int64_t n_rows = 0, first_row = 0;
  struct Interface;
  std::unique_ptr<Interface> interface;
};

} // namespace holistic
