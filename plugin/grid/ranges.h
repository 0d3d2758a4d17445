#pragma once

#include "formulas/interval.h"

#include <mpi.h>

#include <algorithm>
#include <cmath>
#include <span>
#include <vector>

namespace holistic {

/// The least and greatest of the values over all ranks.
Interval global_range(std::span<const double> values, MPI_Comm communicator);

/// Likewise, of those that are finite.
Interval finite_range(std::vector<double> values, MPI_Comm communicator);
/// The range of some values, cut to not much more than that of their local averages.
inline Interval without_spikes(Interval values, Interval averages) {
  return {std::max(values.low, averages.low - averages.width()),
          std::min(values.high, averages.high + averages.width())};
}

bool all_finite(std::span<const double> values);
bool is_finite_on_all_ranks(std::span<const double> values, MPI_Comm communicator);

/// The shares of a field's scale to which errors are told, and to which steps and differences resolve it.
inline constexpr double error_resolution = 1e-4, step_resolution = 1e-8;

/// The size against which changes of a field are measured. It is the field's range, so that an offset, as of
/// temperatures in kelvin, does not count. But it is never so small that rounding, of which a run gathers
/// about 1e-11 of the values, would be more than the share `resolution` of it.
inline double scale_of(Interval range, double resolution) {
  return std::max(range.width(), 1e-11 / resolution * range.magnitude());
}

/// A run is warned of an estimated error above this share of that scale.
inline constexpr double warning_level = 0.02;

/// An error over that scale. In a field that is zero throughout, any error is large.
inline double relative_error(double error, double scale) {
  constexpr double largest = 1e3;
  return error == 0 || !std::isfinite(error) ? error : std::min(error / scale, largest);
}

} // namespace holistic
