#pragma once

#include "solvers/pencil.h"
#include "solvers/sparse_vector.h"

namespace holistic {

/// The sets of unknowns that a symmetric K links to one another and to nothing else, and from which nothing
/// leaks. K is singular on each. Every method is collective.
class Pockets {
public:
  explicit Pockets(const Pencil &pencil);

  /// Those that reach this rank.
  std::size_t size() const { return names.size(); }
  /// The place of a row's pocket among those, or −1.
  int of(std::size_t row) const { return places.empty() ? -1 : places[row]; }
  /// For each of them, the sum of some values over all ranks.
  std::vector<double> totals(std::span<const double> values) const;

  /// The least global number in each.
  std::vector<int> names;
  /// What ties that unknown to zero, if it is added to K's diagonal.
  SparseVector ties;

private:
  MPI_Comm communicator;
  std::vector<int> places;
};

} // namespace holistic
