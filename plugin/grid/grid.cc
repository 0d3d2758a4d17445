#include "grid/grid.h"

#include "parallel/ranks.h"

#include <cassert>
#include <cmath>
#include <limits>

namespace holistic {

namespace {

using Cuts = std::array<int, max_dimension>;

/// The points in the largest box and in a typical halo round it.
double work_of(const Cuts &n_boxes, const Box &all) {
  constexpr double halo_points = 6;
  double work = 1;
  for (std::size_t axis = 0; axis < max_dimension; ++axis)
    work *= std::ceil(static_cast<double>(all[axis].size) / n_boxes[axis]) + halo_points;
  return work;
}

/// The number of boxes along each axis. A tie leaves the rows whole, since loops run along them.
Cuts best_cuts(const Box &all, std::size_t dimension, int n_ranks) {
  Cuts best{};
  double least = std::numeric_limits<double>::infinity();
  for (int x = 1; x <= n_ranks; ++x)
    for (int y = 1; n_ranks % x == 0 && y <= n_ranks / x; ++y) {
      const Cuts cuts{x, y, n_ranks / x / y};
      const bool fits =
          x * y * cuts[2] == n_ranks && (dimension > 1 || y == 1) && (dimension > 2 || cuts[2] == 1);
      if (fits && work_of(cuts, all) < least) {
        best = cuts;
        least = work_of(cuts, all);
      }
    }
  return best;
}

} // namespace

double Axis::graded_width(std::int64_t element) const {
  if (!faces)
    return spacing();
  const auto i = static_cast<std::size_t>(periodic ? wrap(element, n_elements)
                                                   : std::clamp<std::int64_t>(element, 0, n_elements - 1));
  return (*faces)[i + 1] - (*faces)[i];
}

double Axis::widest(double from, double to) const {
  double most = width(std::llround(std::floor(from)));
  for (auto element = std::llround(std::ceil(from)); faces && static_cast<double>(element) < to; ++element)
    most = std::max(most, width(element));
  return most;
}

double Axis::graded_at(double place) const {
  const double element = std::clamp(std::floor(place), 0., static_cast<double>(n_elements - 1));
  const auto i = static_cast<std::size_t>(element);
  return std::lerp((*faces)[i], (*faces)[i + 1], place - element);
}

double Axis::place_of(double x) const {
  if (!faces)
    return (x - low) / spacing();
  const auto next = std::upper_bound(faces->begin() + 1, faces->end() - 1, x);
  return static_cast<double>(next - faces->begin() - 1) + (x - next[-1]) / (next[0] - next[-1]);
}

std::optional<std::int64_t> Axis::point_at(double x) const {
  const double place = (x - low) / spacing(), rounding = 1e-14 * (std::abs(low) + std::abs(high)) / spacing();
  return std::abs(place - std::round(place)) <= 1e-6 + rounding ? std::optional(std::llround(place))
                                                                : std::nullopt;
}

Box elements_of(const std::vector<Axis> &axes) {
  Box box;
  for (std::size_t axis = 0; axis < axes.size(); ++axis)
    box[axis] = between(0, axes[axis].n_elements);
  return box;
}

Window even_share(std::int64_t n_points, int part, int n_parts) {
  const std::int64_t share = n_points / n_parts;
  const std::int64_t remainder = n_points % n_parts;
  return {share * part + std::min<std::int64_t>(part, remainder),
          static_cast<std::size_t>(share + (part < remainder ? 1 : 0))};
}

Grid::Grid(std::vector<Axis> given, Form form, MPI_Comm communicator, const Box &owned)
    : axes(std::move(given)), form(form), communicator(communicator), owned(owned) {
  assert(!axes.empty() && axes.size() <= max_dimension);
  assert(overlap(owned, all()).size() == owned.size());
}

Grid::Grid(std::vector<Axis> given, Form form, MPI_Comm communicator)
    : Grid(std::move(given), form, communicator, Box()) {
  const Cuts n_boxes = best_cuts(all(), dimension(), n_ranks_of(communicator));
  int place = rank_of(communicator);
  for (std::size_t axis = 0; axis < dimension(); place /= n_boxes[axis++])
    owned[axis] = even_share(axes[axis].n_points(form), place % n_boxes[axis], n_boxes[axis]);
}

Box Grid::all() const {
  Box box;
  for (std::size_t axis = 0; axis < dimension(); ++axis)
    box[axis] = between(0, axes[axis].n_points(form));
  return box;
}

Box Grid::widened(Box box, int by) const {
  for (std::size_t axis = 0; axis < dimension(); ++axis)
    box[axis] = box[axis].widened(by);
  return box;
}

Grid Grid::subdivided(int n_parts) const {
  Grid fine = *this;
  fine.form = form_of_parts;
  for (std::size_t axis = 0; axis < dimension(); ++axis) {
    fine.axes[axis].n_parts *= n_parts;
    // The high end of a bounded axis goes to the rank with the last point.
    const auto first_part = [&](std::int64_t point) {
      return point == axes[axis].n_points(form) ? fine.axes[axis].n_points(fine.form) : point * n_parts;
    };
    fine.owned[axis] = between(first_part(owned[axis].first), first_part(owned[axis].end()));
  }
  return fine;
}

} // namespace holistic
