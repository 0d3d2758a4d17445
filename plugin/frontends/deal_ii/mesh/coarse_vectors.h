#pragma once

#include "fine/space.h"
#include "frontends/deal_ii/linear_algebra.h"
#include "reduction/computed/computed_closure.h"

namespace holistic {

/// A space's amplitudes as a program holds them. There the memories come after all cells and belong to the
/// last rank, where in a Space every rank has them. Every method is collective.
class CoarseVectors {
public:
  /// Both must outlive it, and ranks must own consecutive runs of cells.
  CoarseVectors(const ComputedClosure &closure, const Space &space);

  std::vector<double> read(std::span<const double> vector) const;
  void write(std::span<const double> amplitudes, std::span<double> vector) const;
  /// The owned rows of a BᵀMB + b BᵀKB.
  std::vector<MatrixRow> rows_of(double a, double b) const;

  Distribution entries;

private:
  bool has_memories() const { return entries.owned.size() > space.n_owned(); }
  /// A memory's column of that matrix, or its row.
  std::vector<double> line_of(std::size_t memory, double a, double b, bool is_row) const;

  const ComputedClosure &closure;
  const Space &space;
};

} // namespace holistic
