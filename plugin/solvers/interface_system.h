#pragma once

#include <mpi.h>

#include <cstdint>
#include <memory>
#include <span>

namespace holistic {

/// A small sparse system with a few consecutive rows on each rank, which Trilinos solves directly. Every
/// method is collective.
class InterfaceSystem {
public:
  struct Entry {
    /// Both count from this rank's first row. The column wraps round, and entries that coincide add up.
    std::int64_t row;
    std::int64_t column;
    double value;
  };

  InterfaceSystem(std::size_t n_local_rows, MPI_Comm communicator);
  ~InterfaceSystem();

  /// Returns false on every rank if the matrix is singular or not finite.
  bool factor(std::span<const Entry> entries);
  /// Replaces a right side by the solution.
  void solve(std::span<double> values);

private:
  struct Implementation;
  std::unique_ptr<Implementation> implementation;
};

} // namespace holistic
