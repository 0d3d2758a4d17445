#pragma once

#include "tensor/load.h"

#include <array>
#include <span>
#include <vector>

namespace holistic {

/// The walls that prescribe a value. Where several meet, a point takes their mean.
class HeldWalls {
public:
  /// `shown` are the same walls with the data that the fields themselves have there.
  HeldWalls(const Problem &problem, const std::vector<Wall> &shown, const TensorGrid &grid, Load::Rule rule);

  /// On the low and the high side.
  std::array<bool, 2> hold(std::size_t field, std::size_t axis) const;
  /// Whether any of these points is held.
  bool meet(std::size_t field, const Box &points) const;

  /// Sets one field's grid values on them, which are given on `points`. A rough datum is projected along its
  /// wall, so that a jump acts from its true place.
  void impose(double t, std::size_t field, const Box &points, std::span<double> values);
  /// Likewise for a block of each field.
  void impose(double t, std::span<Block> fields);
  /// Sets them to zero.
  void clear(std::size_t field, const Box &points, std::span<double> values) const;
  void clear(std::size_t field, Block &values) const { clear(field, values.elements(), values.values()); }
  /// Sets them to the data themselves, on the owned points of a grid that may be subdivided.
  void show(double t, std::size_t field, const Grid &points, std::span<double> values) const;

private:
  struct Held {
    Wall wall;
    /// What frames show is the sum of these two.
    Expression datum;
    Data opaque;
    Load load;
  };

  /// Joins one wall's value at a point to those of the walls before it.
  void join(const Held &held, const std::vector<Axis> &on, const GridPoint &point, double own,
            double &value) const;

  std::vector<Axis> axes;
  std::vector<Held> walls;
  Block face;
};

} // namespace holistic
