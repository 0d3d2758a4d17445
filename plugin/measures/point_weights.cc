#include "measures/point_weights.h"

#include "formulas/interval.h"
#include "support/infinity.h"

#include <algorithm>

namespace holistic {

namespace {

void append(double scale, const std::vector<CellWeight> &some, std::vector<CellWeight> &all) {
  for (const CellWeight &one : some)
    if (scale != 0)
      all.push_back({one.cell, scale * one.weight, one.way});
}

} // namespace

std::int64_t PointWeights::cell_at(std::size_t axis, double coordinate) const {
  const auto cell = static_cast<std::int64_t>(std::floor(cells[axis].place_of(coordinate)));
  return cells[axis].periodic ? cell : std::clamp<std::int64_t>(cell, 0, cells[axis].n_elements - 1);
}

double PointWeights::diffusivity_at(Position place, std::size_t axis) const {
  double largest = 0;
  for (std::size_t sides = 0; sides < std::size_t{1} << cells.size(); ++sides) {
    Position near{};
    for (std::size_t a = 0; a < cells.size(); ++a) {
      const Interval ends{cells[a].low, cells[a].high};
      const double nudge = 1e-11 * ends.width() + 1e-14 * ends.magnitude();
      near[a] = place[a] + ((sides >> a & 1) != 0 ? nudge : -nudge);
      near[a] = cells[a].periodic ? near[a] - ends.width() * std::floor((near[a] - ends.low) / ends.width())
                                  : std::clamp(near[a], ends.low + nudge, ends.high - nudge);
    }
    largest = std::max(largest, diffusivities[axis].at(near, 0));
  }
  return largest;
}

// Most interfaces lie on faces, so each cell has its own samples.
double PointWeights::resistance(Position place, std::size_t axis, double to) const {
  constexpr int n_samples = 24;
  const Interval ends = Interval::between(place[axis], to);
  double sum = 0;
  for (std::int64_t cell = cell_at(axis, ends.low); cell <= cell_at(axis, ends.high); ++cell) {
    const double from = std::max(ends.low, cells[axis].at(static_cast<double>(cell)));
    const double length = std::min(ends.high, cells[axis].at(static_cast<double>(cell + 1))) - from;
    for (int i = 0; length > 1e-9 * cells[axis].width(cell) && i < n_samples; ++i) {
      place[axis] = from + length * (i + 0.5) / n_samples;
      sum += length / n_samples / diffusivity_at(place, axis);
    }
  }
  return sum;
}

std::vector<CellWeight> PointWeights::interpolate(const Position &place, GridPoint cell,
                                                  std::size_t n_axes) const {
  if (n_axes == 0)
    return {{cell}};
  const std::size_t axis = n_axes - 1;
  const Axis &along = cells[axis];
  const std::int64_t own = cell_at(axis, place[axis]);
  const bool is_high = place[axis] > along.position(own, Form::finite_volume);
  struct End {
    std::vector<CellWeight> weights;
    double resistance;
  };
  const auto end_at = [&](std::int64_t index) {
    Position centre = place;
    centre[axis] = along.position(index, Form::finite_volume);
    cell[axis] = wrap(index, along.n_elements);
    End end{interpolate(centre, cell, axis), resistance(place, axis, centre[axis])};
    end.resistance = end.weights.empty() ? infinity : end.resistance;
    return end;
  };
  const std::int64_t next = own + (is_high ? 1 : -1);
  End near = end_at(own), far{near.weights, infinity};
  if (along.periodic || (0 <= next && next < along.n_elements)) {
    far = end_at(next);
  } else if (std::isfinite(near.resistance)) {
    const double way =
        near.resistance / (near.resistance + resistance(place, axis, is_high ? along.high : along.low));
    for (CellWeight &one : near.weights)
      one.way[axis] = is_high ? way : -way;
  }
  if (std::isinf(near.resistance) || std::isinf(far.resistance))
    return std::isfinite(near.resistance)  ? near.weights
           : std::isfinite(far.resistance) ? far.weights
                                           : std::vector<CellWeight>{};
  std::vector<CellWeight> all;
  append(far.resistance / (near.resistance + far.resistance), near.weights, all);
  append(near.resistance / (near.resistance + far.resistance), far.weights, all);
  return all;
}

// A sliver of material may reach no centre.
std::vector<CellWeight> PointWeights::of_value(const Position &place) const {
  GridPoint cell{};
  bool conducts = false;
  for (std::size_t axis = 0; axis < cells.size(); ++axis) {
    cell[axis] = wrap(cell_at(axis, place[axis]), cells[axis].n_elements);
    conducts = conducts || diffusivity_at(place, axis) > 0;
  }
  if (!conducts)
    return {};
  const std::vector<CellWeight> weights = interpolate(place, cell, cells.size());
  return weights.empty() ? std::vector<CellWeight>{{cell}} : weights;
}

// The flux is smooth where the slope is not. At a wall or a hole the difference is one-sided.
std::vector<CellWeight> PointWeights::of_slope(const Position &place, std::size_t axis) const {
  const Axis &along = cells[axis];
  std::array<Position, 2> ends{place, place};
  double total = 0;
  for (const std::size_t side : {0U, 1U}) {
    const double further = place[axis] + (side == 0 ? -0.5 : 0.5) * along.width(cell_at(axis, place[axis]));
    const double to = along.periodic ? further : std::clamp(further, along.low, along.high),
                 between = resistance(place, axis, to);
    if (std::isfinite(between)) {
      ends[side][axis] = to;
      total += between;
    }
  }
  const double length = total * diffusivities[axis].at(place, 0);
  std::vector<CellWeight> all;
  if (!(length > 0)) {
    for (const CellWeight &one : of_value(place))
      all.push_back({one.cell, 0});
    return all;
  }
  append(1 / length, of_value(ends[1]), all);
  append(-1 / length, of_value(ends[0]), all);
  return all;
}

} // namespace holistic
