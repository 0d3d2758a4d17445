#include "deal_ii/mesh/residual_estimate.h"

#include "compatibility/format.h"
#include "deal_ii/mesh/error_follower.h"
#include "schemes/computed/dense.h"
#include "schemes/diagnostics.h"

#include <cmath>

namespace holistic {

namespace {

/// So many steps of such a share of the run. They shorten towards its end, since the fine errors that are
/// left there were made last.
constexpr std::array<std::pair<int, double>, 3> looks{{{7, 1. / 8}, {3, 1. / 32}, {4, 1. / 128}}};

/// Of the unknown that has the largest of these values, which must be finite.
Position place_of_largest(std::span<const double> values, const FineSystem &fine) {
  const MeshCells &cells = *fine.unknowns.cells;
  const Grid row = fine.row_of_unknowns();
  const auto unknown = static_cast<std::int64_t>(largest_of(values, row).place[0]);
  Position place{};
  if (contains(row.owned[0], unknown))
    place = cells.places[row.owned[0].offset_of(unknown)];
  sum_over_ranks(place, row.communicator);
  return place;
}

} // namespace

ErrorEstimate residual_estimate(CoarseSystem &system, double end, std::span<const double> state) {
  const FineSystem &fine = *system.data.fine;
  ErrorFollower follower(system, end, 1e-5);
  try {
    for (const auto &[count, share] : looks)
      for (int i = 0; i < count; ++i)
        follower.step_by(share);
    follower.advance_to(end);
  } catch (const RunError &error) {
    return {.note = fmt::format("the check with automatic steps failed: {}", error.what())};
  }
  // What the program's own steps have added.
  add_multiple(-1, state, follower.state);
  std::vector<double> error = system.unknowns_of(follower.state, std::vector(system.data.drives.size(), 0.));
  add_multiple(1, follower.error, error);
  const double relative = follower.relative(error);
  if (!std::isfinite(relative))
    return {.note = "the state or its fine residual is not finite, or multigrid did not converge"};
  const Position place = place_of_largest(error, fine);
  return {relative,
          global_range(error, fine.pencil->communicator).magnitude(),
          place[0],
          end,
          fmt::format("against the fine system of {} DoFs", fine.unknowns.dofs.size),
          place[1],
          place[2]};
}

} // namespace holistic
