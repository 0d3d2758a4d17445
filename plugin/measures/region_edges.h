#pragma once

#include "fine/lattice/cell_samples.h"

namespace holistic {

/// A place on the edge of a region, from the centre of one of its cells.
struct EdgePoint {
  /// Among the region's cells.
  std::size_t index;
  Position offset;
};

/// The places where a region ends between the centres of these cells and their neighbours, with its corners.
/// The region is where `test` is not zero. Walls are no edges.
std::vector<EdgePoint> edge_points(const CellList &cells, const Expression &test);

} // namespace holistic
