#include "grid/restriction.h"

#include "grid/transfer.h"

#include <algorithm>
#include <cassert>
#include <cmath>

namespace holistic {

namespace {

/// The way from a fine grid to a coarse one along one axis.
struct AxisRestriction {
  AxisRestriction(const Grid &fine, const Grid &coarse, std::size_t axis, int n_nodes)
      : form(fine.form), n_nodes(n_nodes), n_points(fine.all()[axis].end()),
        n_fine(static_cast<double>(fine.axes[axis].n_elements * fine.axes[axis].n_parts)),
        n_coarse(static_cast<double>(coarse.axes[axis].n_elements * coarse.axes[axis].n_parts)),
        owned(coarse.owned[axis]) {
    assert(fine.form == coarse.form && n_fine >= n_coarse);
  }

  double place_of(std::int64_t point) const { return static_cast<double>(point) * n_fine / n_coarse; }

  Window needs() const {
    return overlap(between(static_cast<std::int64_t>(place_of(owned.first)),
                           static_cast<std::int64_t>(place_of(owned.end())))
                       .widened(n_nodes),
                   between(0, n_points));
  }

  template <typename Value>
  double at(std::int64_t point, const Value &value) const {
    const double from = place_of(point);
    if (form == Form::grid_value)
      return interpolated(from, n_points - 1, n_nodes, value);
    const double to = place_of(point + 1);
    const auto integral_to = [&, origin = static_cast<std::int64_t>(from)](std::int64_t face) {
      double sum = 0;
      for (std::int64_t cell = std::min(face, origin); cell < std::max(face, origin); ++cell)
        sum += value(cell);
      return face < origin ? -sum : sum;
    };
    return (interpolated(to, n_points, n_nodes, integral_to) -
            interpolated(from, n_points, n_nodes, integral_to)) /
           (to - from);
  }

  Form form;
  int n_nodes;
  std::int64_t n_points;
  double n_fine, n_coarse;
  Window owned;
};

// Nearly all that a rank needs of a line is its own, and is not copied.
std::vector<double> on_line(std::span<const double> values, const Grid &fine, const AxisRestriction &line) {
  const Window own = fine.owned[0];
  const Window before = overlap(line.needs(), between(0, own.first));
  const Window after = overlap(line.needs(), between(own.end(), line.n_points));
  Transfer transfer(fine, {Box(before), Box(after)});
  transfer.exchange(values);
  const std::span<const double> earlier = transfer.values(0), later = transfer.values(1);
  const auto value = [&](std::int64_t point) {
    return point < own.first   ? earlier[before.offset_of(point)]
           : point < own.end() ? values[own.offset_of(point)]
                               : later[after.offset_of(point)];
  };
  std::vector<double> result;
  result.reserve(line.owned.size);
  for (std::int64_t point = line.owned.first; point < line.owned.end(); ++point)
    result.push_back(line.at(point, value));
  return result;
}

} // namespace

std::vector<double> restricted(std::span<const double> values, const Grid &fine, const Grid &coarse,
                               int n_nodes) {
  if (fine.dimension() == 1)
    return on_line(values, fine, AxisRestriction(fine, coarse, 0, n_nodes));

  Box box;
  for (std::size_t axis = 0; axis < fine.dimension(); ++axis)
    box[axis] = AxisRestriction(fine, coarse, axis, n_nodes).needs();
  Transfer transfer(fine, {box});
  transfer.exchange(values);
  values = transfer.values(0);
  std::vector<double> result;
  for (std::size_t axis = 0; axis < fine.dimension(); ++axis) {
    const AxisRestriction line(fine, coarse, axis, n_nodes);
    Box next = box;
    next[axis] = line.owned;
    std::vector<double> fewer;
    fewer.reserve(next.size());
    for_each_point(next, [&](GridPoint point) {
      fewer.push_back(line.at(point[axis], [&](std::int64_t index) {
        point[axis] = index;
        return values[box.offset_of(point)];
      }));
    });
    result = std::move(fewer);
    values = result;
    box = next;
  }
  return result;
}

} // namespace holistic
