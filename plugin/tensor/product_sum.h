#pragma once

#include "kernels/line_sums.h"
#include "tensor/factor.h"

#include <vector>

namespace holistic {

/// A sum of tensor products on a tile of grid values. Those that act along one axis, away from its walls,
/// wait and then share one pass. The result has the same bits however the grid is cut into tiles.
class ProductSum {
public:
  /// From zero.
  void start(const Box &tile);
  /// `in` must not change until the sum is taken.
  void add(const TensorProduct &product, const Block &in, const Box &where, double scale);

  /// The sum so far, which may be changed.
  Block &total();
  /// Ends the sum without storing it. The update's arrays lie on `box`, and are given from their start.
  void update(const Box &box, const LineUpdate &update);

private:
  /// Calls `visit` with the first point of each plane, and its sums.
  template <typename Visit>
  void for_each_plane(std::size_t stride, const Visit &visit);

  Block values;
  bool has_values = false;
  /// The terms that wait, for the first plane, and how far each moves to the next.
  std::vector<LineTerm> terms;
  std::vector<std::ptrdiff_t> plane_strides;
};

} // namespace holistic
