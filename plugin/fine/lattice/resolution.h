#pragma once

// How finely a medium is cut. Nothing here is collective, and all is the same on every rank.

#include "fine/lattice/options.h"
#include "problem/problem.h"

namespace holistic {

struct Resolution {
  /// The cells along each side of an element.
  Phases refinement{1, 1, 1};
  /// Along each axis, the cells of the raster that is its own lattice there, or 0; and whether these are
  /// they.
  std::array<std::int64_t, max_dimension> raster_cells{};
  std::array<bool, max_dimension> is_given_along{};
  /// Whether the lattice is the problem itself along every axis, and not our approximation.
  bool is_given = false;
  /// Along each axis, the radians by which what is smooth changes in a cell.
  Roughness radians{};

  /// Of what it does not resolve.
  std::vector<std::string> warnings{};
};

/// Without a given refinement, it is the rasters', or enough to resolve the formulas.
Resolution resolution_of(const Problem &problem, const MediumOptions &options);

/// The parts along each side of an element on which the closure evaluates reactions. Each is whole cells.
Phases reaction_parts(const Problem &problem, const MediumOptions &options, const Phases &refinement);

/// Along x, the cells of the finest raster that the problem holds, or 0.
std::int64_t raster_cells_of(const Problem &problem);

/// Refuses a diffusivity that is negative where one of its rasters is least. It takes no lattice.
void check_lowest_cells(const Problem &problem);

} // namespace holistic
