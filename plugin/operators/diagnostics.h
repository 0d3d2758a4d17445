#pragma once

#include "operators/scheme.h"

namespace holistic {

/// The least and greatest of the values over all ranks.
std::array<double, 2> global_range(std::span<const double> values, MPI_Comm communicator);

/// The extremes of an equation's coefficients while u stays within a range.
struct CoefficientBounds {
  double least_diffusivity = std::numeric_limits<double>::infinity();
  double diffusivity = 0;
  /// |c(u)| of the terms −c(u) u_x.
  double speed = 0;
  /// |r'(u)| of the terms r(u).
  double reaction_rate = 0;
  /// |c(u)| / D(u), which times H is the cell Reynolds number.
  double speed_over_diffusivity = 0;
};

CoefficientBounds coefficient_bounds(const Pde &pde, const std::array<double, 2> &range);

/// The cell Reynolds number of a state with equally many unknowns for each point. Throws RunError on every
/// rank, with the place and time, if the diffusivity is not positive there.
Diagnostics diagnose_state(const Pde &pde, const Layout &layout, double t, std::span<const double> u);

} // namespace holistic
