#pragma once

#include "fine/cells.h"
#include "solvers/pencil.h"
#include "solvers/sparse_factors.h"

#include "support/dense.h"

#include <Eigen/Cholesky>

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

/// The numbering of a patch's unknowns, and their count.
std::pair<Numbering, std::size_t> unknowns_round(const Cells &cells, int centre, int width);

/// Finds responses on patches that leak as little as they can through the edge.
class PatchSolver {
public:
  explicit PatchSolver(bool is_symmetric) : is_symmetric(is_symmetric) {}

  /// An element's column of V: the response to sources in its cells that has an average of 1 in the centre.
  /// It is zero if the centre has no unknown, and NaN if the element is singular.
  std::vector<double> column_of(const Patch &patch);

  /// Solves for the response to a uniform source in each cell. It returns false if the patch is singular. The
  /// patch must outlive the calls that follow.
  bool factor(const Patch &patch);
  /// The response to a load, with the sources in the cells that confine it.
  Eigen::VectorXd confined_response(Eigen::VectorXd load);

private:
  bool is_symmetric;
  /// Most elements have one of a few patterns, each of which is ordered once.
  std::map<std::uint64_t, SparseSolver> solvers;
  AlignedVector storage;

  /// Of the latest patch. Its cells that have unknowns count with the centre first.
  const Patch *latest = nullptr;
  SparseSolver *solver = nullptr;
  SparseSolver::Columns responses{};
  /// For each response, a column of its averages, and one of its leaks.
  RowMatrix averages, leaks;
  std::optional<Eigen::LDLT<Eigen::MatrixXd>> least_squares;
};

} // namespace holistic
