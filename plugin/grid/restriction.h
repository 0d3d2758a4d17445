#pragma once

#include "grid/grid.h"

#include <algorithm>
#include <cmath>
#include <span>
#include <vector>

namespace holistic {

/// The polynomial through node(k) for the `n_nodes` values of k in [0, last] that are nearest to `place`.
template <typename Node>
double interpolated(double place, std::int64_t last, int n_nodes, const Node &node) {
  if (place == std::floor(place))
    return node(static_cast<std::int64_t>(place));
  const std::int64_t first = std::max<std::int64_t>(
      std::min(static_cast<std::int64_t>(place) + 1 - n_nodes / 2, last + 1 - n_nodes), 0);
  const std::int64_t end = std::min(first + n_nodes, last + 1);
  double sum = 0;
  for (std::int64_t k = first; k < end; ++k) {
    double term = node(k);
    for (std::int64_t other = first; other < end; ++other)
      term *= other == k ? 1 : (place - static_cast<double>(other)) / static_cast<double>(k - other);
    sum += term;
  }
  return sum;
}

/// A field's values at the owned points of a coarser grid on the same box and ranks, or its averages over
/// those cells. It is exact where the grids nest, and otherwise interpolates through so many nodes.
/// Collective.
std::vector<double> restricted(std::span<const double> values, const Grid &fine, const Grid &coarse,
                               int n_nodes = 4);

} // namespace holistic
