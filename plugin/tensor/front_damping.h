#pragma once

#include "tensor/held_walls.h"
#include "tensor/point_formulas.h"
#include "tensor/tiling.h"

namespace holistic {

/// Keeps a front that is thinner than an element from ringing. Between two grid values that differ by Δ it
/// adds the flux
///
///     −max(λ/2 − D/H, 0) (Δ − minmod(2Δ₋, 2Δ, 2Δ₊, (Δ₋ + Δ₊)/2)),
///
/// where λ bounds the speed, and Δ₋ and Δ₊ are the differences to each side. With centred differences of
/// second order that is Yee's symmetric TVD scheme. It conserves, is of third order where the field is
/// smooth, and vanishes once the cell Reynolds number is 2.
class FrontDamping {
public:
  /// The grid and the walls must outlive this. Collective.
  FrontDamping(const Problem &problem, const TensorGrid &grid, HeldWalls &walls);

  /// Collective.
  void add_rate(double t, std::span<const double> u, std::span<double> rate);

private:
  /// A field that is carried along an axis.
  struct Flow {
    std::size_t field, axis;
  };

  std::vector<Formula> strengths_of(const Problem &problem);
  Box around(const Box &tile) const { return grid.within_walls(grid.widened(tile, 1)); }
  void add_flow(std::size_t axis, Block &values, const Block &strengths, Block &rates);

  const TensorGrid &grid;
  HeldWalls &walls;
  std::vector<Flow> flows;
  /// λ/2 − D/H for each of them.
  PointFormulas strengths;
  Tiling tiling;
  Block fluxes, changes;
};

} // namespace holistic
