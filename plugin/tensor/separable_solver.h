#pragma once

#include "tensor/tensor_grid.h"

#include <array>
#include <memory>
#include <span>
#include <utility>
#include <vector>

namespace holistic {

/// One field's linear operator with constant coefficients. It is zero on held walls, and ignores values
/// there.
struct SeparableOperator {
  /// Multiples of differences. Along a bounded axis there is only the plain second one.
  std::vector<std::pair<std::array<int, max_dimension>, double>> terms{};

  struct Side {
    bool is_held = false;
    /// The outflow for each unit of the value.
    double loss = 0;
  };
  std::array<std::array<Side, 2>, max_dimension> sides{};
};

/// Solves (I − scale L) x = b directly. It goes to the modes of every axis but one, by fast transforms if
/// that is periodic and by its eigenvectors if not, and solves along the lines of the last. Ranks trade lines
/// so that each has whole ones.
class SeparableSolver {
public:
  /// Only `last_axis` may have odd derivatives. The grid must outlive this. Collective.
  SeparableSolver(const TensorGrid &grid, std::size_t n_fields, std::size_t last_axis);
  ~SeparableSolver();

  void set(const std::vector<SeparableOperator> &operators);
  /// The values must be zero on held walls. Collective.
  void solve(double scale, std::span<double> values);

private:
  struct Implementation;
  std::unique_ptr<Implementation> implementation;
};

} // namespace holistic
