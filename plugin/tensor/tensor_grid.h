#pragma once

#include "tensor/axis_factors.h"

#include <array>
#include <memory>
#include <vector>

namespace holistic {

/// A grid of values, with the factors along each of its axes.
class TensorGrid : public Grid {
public:
  TensorGrid(Grid grid, int width) : Grid(std::move(grid)), width(width) {
    for (const Axis &axis : axes)
      along_axes.push_back(AxisFactors::shared(axis, width));
  }

  AxisFactors &factors(std::size_t axis) const { return *along_axes[axis]; }

  /// `pick` is given each axis's factors and its number.
  template <typename Pick>
  TensorProduct product(const Pick &pick) const {
    TensorProduct result;
    for (std::size_t axis = 0; axis < dimension(); ++axis)
      result.factors[axis] = pick(factors(axis), axis);
    return result;
  }

  TensorProduct difference(const std::array<int, max_dimension> &orders) const {
    return product([&](AxisFactors &own, std::size_t axis) { return own.difference(orders[axis]); });
  }

  /// The width of the stretch along an axis that a grid value stands for.
  double share(std::size_t axis, std::int64_t point) const {
    return factors(axis).weight(point) * axes[axis].spacing();
  }

  /// The part of a box that is not beyond a wall.
  Box within_walls(Box box) const {
    for (std::size_t axis = 0; axis < dimension(); ++axis)
      if (!axes[axis].periodic)
        box[axis] = overlap(box[axis], all()[axis]);
    return box;
  }

  /// A few blocks on such a tile stay in the second cache.
  std::array<std::size_t, max_dimension> tile_sizes() const {
    constexpr std::array<std::array<std::size_t, max_dimension>, max_dimension> sizes{
        {{2048, 1, 1}, {256, 32, 1}, {64, 16, 16}}};
    return sizes[dimension() - 1];
  }

  const int width;

private:
  std::vector<std::shared_ptr<AxisFactors>> along_axes;
};

} // namespace holistic
