#pragma once

#include "fine/cells.h"
#include "solvers/pencil.h"
#include "solvers/sparse_factors.h"

#include <map>

namespace holistic {

/// The rows of M and K in the cells that this rank's elements need.
class NearbyRows {
public:
  /// Collective. Both must outlive it.
  NearbyRows(const Pencil &pencil, const Cells &cells, int reach);

  struct Place {
    const SparseRows *mass, *stiffness;
    std::size_t first_row;
  };
  const Place &of(int cell) const { return places.at(cell); }

  const Cells &cells;

private:
  SparseRows ghost_mass, ghost_stiffness;
  std::map<int, Place> places;
};

/// An overlapping element: a cell with those within the width, and zero outside. Its unknowns are numbered
/// cell after cell.
struct Patch {
  Patch(const NearbyRows &rows, int cell, int width, double shift);

  /// Elements with one key have one column, to rounding.
  std::uint64_t key() const;

  std::size_t centre = 0;
  /// Of each cell's unknowns, and of the last one's end.
  std::vector<std::size_t> offsets{0};
  /// K + σM.
  SparseRows matrix;
  /// A hash of where it has entries.
  std::uint64_t pattern = 0;
  /// K in the rows just outside, each over the root of its diagonal.
  SparseRows leak;
  /// Of each unknown in its cell's average.
  std::vector<double> masses;
};

/// Finds an element's column of V: the response to sources in its cells that has an average of 1 in the
/// centre, and that leaks least through its edge.
class PatchSolver {
public:
  explicit PatchSolver(bool is_symmetric) : is_symmetric(is_symmetric) {}

  /// It is zero if the centre has no unknown, and NaN if the element is singular.
  std::vector<double> column_of(const Patch &patch);

private:
  bool is_symmetric;
  /// Most elements have one of a few patterns, each of which is ordered once.
  std::map<std::uint64_t, SparseSolver> solvers;
  AlignedVector responses;
};

} // namespace holistic
