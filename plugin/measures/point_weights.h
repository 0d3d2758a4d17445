#pragma once

#include "formulas/expression.h"
#include "grid/grid.h"

namespace holistic {

/// A cell's part in a value. Along each axis that value may be some `way` towards the cell's face on a wall,
/// which is −1 at the low one and 1 at the high one.
struct CellWeight {
  GridPoint cell{};
  double weight = 1;
  Position way{};
};

/// Interpolates between the centres of a lattice's cells, along one axis after another, in proportion to the
/// resistance that lies between. That is exact for a steady flow across layers. It is the same on every rank.
class PointWeights {
public:
  /// With the diffusivity along each axis.
  PointWeights(std::vector<Axis> cells, std::vector<Expression> diffusivities)
      : cells(std::move(cells)), diffusivities(std::move(diffusivities)) {}

  /// Each is empty in a hole.
  std::vector<CellWeight> of_value(const Position &place) const;
  std::vector<CellWeight> of_slope(const Position &place, std::size_t axis) const;

private:
  /// The place is at the centre of `cell` along all axes but the first `n_axes`.
  std::vector<CellWeight> interpolate(const Position &place, GridPoint cell, std::size_t n_axes) const;
  std::int64_t cell_at(std::size_t axis, double coordinate) const;
  /// On an interface it is the larger.
  double diffusivity_at(Position place, std::size_t axis) const;
  double resistance(Position place, std::size_t axis, double to) const;

  std::vector<Axis> cells;
  std::vector<Expression> diffusivities;
};

} // namespace holistic
