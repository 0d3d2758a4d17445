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

/// Stands for a number of nodes: grid values are then averaged with the other grid's hat functions.
inline constexpr int by_hat_functions = 0;

/// A field's values at the owned points of another grid on the same box and ranks, or its averages over those
/// cells. It is exact where a coarser grid nests, and otherwise interpolates through so many nodes. With two,
/// cells count as uniform within, and only then may an axis be graded. Collective.
std::vector<double> restricted(std::span<const double> values, const Grid &from, const Grid &to,
                               int n_nodes = 4);

/// At the owned points, the first difference towards the next point along an axis, or the centred second one.
/// It is zero where that would pass a wall. Collective.
std::vector<double> differences(std::span<const double> values, const Grid &grid, std::size_t axis,
                                int order);

} // namespace holistic
