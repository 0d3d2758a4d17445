#include "grid/ranges.h"

#include "kernels/stage_update.h"
#include "parallel/ranks.h"
#include "support/infinity.h"

#include <algorithm>
#include <array>
#include <cmath>

namespace holistic {

Interval global_range(std::span<const double> values, MPI_Comm communicator) {
  std::array<double, 2> range{infinity, -infinity};
  HOLISTIC_DISPATCH(active_isa(), widen_range)(values.data(), values.size(), range.data());
  range[0] = -range[0];
  MPI_Allreduce(MPI_IN_PLACE, range.data(), 2, MPI_DOUBLE, MPI_MAX, communicator);
  return {-range[0], range[1]};
}

Interval finite_range(std::vector<double> values, MPI_Comm communicator) {
  std::erase_if(values, [](double value) { return !std::isfinite(value); });
  return global_range(values, communicator);
}

bool all_finite(std::span<const double> values) {
  // Zero times a value is NaN unless the value is finite. Several sums keep the pipeline full.
  std::array<double, 8> sums{};
  std::size_t i = 0;
  for (; i + sums.size() <= values.size(); i += sums.size())
#pragma GCC unroll 8
    for (std::size_t lane = 0; lane < sums.size(); ++lane)
      sums[lane] += 0 * values[i + lane];
  for (; i < values.size(); ++i)
    sums[0] += 0 * values[i];
  return std::all_of(sums.begin(), sums.end(), [](double sum) { return sum == 0; });
}

bool is_finite_on_all_ranks(std::span<const double> values, MPI_Comm communicator) {
  return max_over_ranks(all_finite(values) ? 0 : 1, communicator) == 0;
}

} // namespace holistic
