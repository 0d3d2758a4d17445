#pragma once

#include "frontends/deal_ii/linear_algebra.h"
#include "reduction/computed/reduced_space.h"

namespace holistic {

/// A space's amplitudes as a program holds them. There the memories come after all cells and belong to the
/// last rank, where in a Space every rank has them. Every method is collective.
class CoarseVectors {
public:
  /// The space must outlive it, and ranks must own consecutive runs of cells.
  explicit CoarseVectors(const ReducedSpace &space);

  std::vector<double> read(std::span<const double> vector) const;
  void write(std::span<const double> amplitudes, std::span<double> vector) const;
  /// The owned rows of a BᵀMB + b BᵀKB.
  std::vector<MatrixRow> rows_of(double a, double b) const;

  Distribution entries;

private:
  const ReducedSpace &space;
};

} // namespace holistic
