#include "grid/restriction.h"

#include "grid/transfer.h"

#include <algorithm>
#include <cassert>
#include <cmath>
#include <numeric>

namespace holistic {

namespace {

constexpr int most_nodes = 16;

/// The weights of consecutive points.
struct Weights {
  std::int64_t first = 0;
  std::vector<double> values{};

  template <typename Value>
  double applied_to(const Value &value) const {
    double sum = 0;
    for (std::int64_t point = first; const double weight : values)
      sum += weight * value(point++);
    return sum;
  }
};

/// The way from one grid to another along one axis.
class AxisRestriction {
public:
  AxisRestriction(const Grid &source, const Grid &target, std::size_t axis, int n_nodes)
      : owned(target.owned[axis]), from(source.axes[axis]), to(target.axes[axis]), form(source.form),
        n_nodes(n_nodes), n_from(from.n_elements * from.n_parts), n_to(to.n_elements * to.n_parts),
        wraps(from.periodic && form == Form::grid_value) {
    assert(source.form == target.form && n_nodes <= most_nodes);
  }

  Window needs() const {
    if (owned.size == 0)
      return {};
    const Window near = between(std::llround(place_of(owned.first - (n_nodes == by_hat_functions ? 1 : 0))),
                                std::llround(place_of(owned.end())))
                            .widened(n_nodes + 2);
    return wraps ? near : overlap(near, between(0, from.n_points(form)));
  }

  void set(std::int64_t point, Weights &weights) const {
    if (form == Form::finite_volume)
      return set_average(place_of(point), place_of(point + 1), weights);
    if (n_nodes == by_hat_functions && n_from > n_to)
      return set_hat(place_of(point), weights);
    set_nodes(place_of(point), weights);
  }

  const Window owned;

private:
  double place_of(std::int64_t point) const {
    if (!from.faces && !to.faces)
      return static_cast<double>(point) * static_cast<double>(n_from) / static_cast<double>(n_to);
    const double place = from.place_of(to.at(static_cast<double>(point) / to.n_parts));
    return std::abs(place - std::round(place)) < 1e-9 ? std::round(place) : place;
  }

  /// Lagrange's polynomials, as the products of the factors before and after each node.
  void set_nodes(double place, Weights &weights) const {
    weights.first = static_cast<std::int64_t>(place);
    if (place == std::floor(place))
      return weights.values.assign(1, 1.);
    const auto count = std::min<std::int64_t>(std::max(n_nodes, 2), wraps ? most_nodes : n_from + 1);
    weights.first += 1 - count / 2;
    if (!wraps)
      weights.first = std::clamp<std::int64_t>(weights.first, 0, n_from + 1 - count);
    place -= static_cast<double>(weights.first);
    weights.values.resize(static_cast<std::size_t>(count));
    double product = 1;
    for (double k = 0; double &weight : weights.values) {
      weight = product;
      product *= (place - k) / (k + 1);
      ++k;
    }
    product = 1;
    for (std::size_t k = weights.values.size(); k-- > 0;) {
      weights.values[k] *= product;
      product *= (static_cast<double>(k) - place) / static_cast<double>(weights.values.size() - k);
    }
  }

  /// The difference of the interpolated integral between two places.
  void set_average(double low, double high, Weights &weights) const {
    set_nodes(low, ends[0]);
    set_nodes(high, ends[1]);
    const auto last_of = [](const Weights &end) { return end.first + std::ssize(end.values) - 1; };
    weights.first = std::min(ends[0].first, ends[1].first);
    weights.values.clear();
    for (std::int64_t cell = weights.first; cell < std::max(last_of(ends[0]), last_of(ends[1])); ++cell) {
      const auto is_past = [cell](std::int64_t face) { return face > cell ? 1. : 0.; };
      weights.values.push_back((ends[1].applied_to(is_past) - ends[0].applied_to(is_past)) *
                               (from.faces ? from.width(cell) : 1));
    }
    normalise(weights);
  }

  void set_hat(double place, Weights &weights) const {
    const double reach = place_of(1);
    Window near =
        between(std::llround(std::ceil(place - reach)), std::llround(std::floor(place + reach)) + 1);
    near = wraps ? near : overlap(near, between(0, n_from + 1));
    weights.first = near.first;
    weights.values.clear();
    for (std::int64_t point = near.first; point < near.end(); ++point)
      weights.values.push_back((1 - std::abs(static_cast<double>(point) - place) / reach) *
                               (!wraps && point % n_from == 0 ? 0.5 : 1));
    normalise(weights);
  }

  static void normalise(Weights &weights) {
    const double sum = std::accumulate(weights.values.begin(), weights.values.end(), 0.);
    for (double &weight : weights.values)
      weight /= sum;
  }

  const Axis &from, &to;
  Form form;
  int n_nodes;
  std::int64_t n_from, n_to;
  bool wraps;
  mutable std::array<Weights, 2> ends;
};

// Nearly all that a rank needs of a line is its own, and is not copied.
std::vector<double> on_line(std::span<const double> values, const Grid &from, const AxisRestriction &line) {
  const Window own = from.owned[0], needs = line.needs();
  const Window before = overlap(needs, between(needs.first, own.first));
  const Window after = overlap(needs, between(own.end(), needs.end()));
  Transfer transfer(from, {Box(before), Box(after)});
  transfer.exchange(values);
  const std::span<const double> earlier = transfer.values(0), later = transfer.values(1);
  const auto value = [&](std::int64_t point) {
    return point < own.first   ? earlier[before.offset_of(point)]
           : point < own.end() ? values[own.offset_of(point)]
                               : later[after.offset_of(point)];
  };
  std::vector<double> result;
  result.reserve(line.owned.size);
  Weights weights;
  for (std::int64_t point = line.owned.first; point < line.owned.end(); ++point) {
    line.set(point, weights);
    result.push_back(weights.applied_to(value));
  }
  return result;
}

std::ptrdiff_t stride_along(std::size_t axis, const Box &box) {
  return static_cast<std::ptrdiff_t>(axis == 0 ? 1 : axis == 1 ? box[0].size : box[0].size * box[1].size);
}

} // namespace

std::vector<double> restricted(std::span<const double> values, const Grid &from, const Grid &to,
                               int n_nodes) {
  if (from.dimension() == 1)
    return on_line(values, from, AxisRestriction(from, to, 0, n_nodes));

  Box box;
  for (std::size_t axis = 0; axis < from.dimension(); ++axis)
    box[axis] = AxisRestriction(from, to, axis, n_nodes).needs();
  Transfer transfer(from, {box});
  transfer.exchange(values);
  values = transfer.values(0);
  std::vector<double> result;
  for (std::size_t axis = 0; axis < from.dimension(); ++axis) {
    const AxisRestriction line(from, to, axis, n_nodes);
    std::vector<Weights> all(line.owned.size);
    for (std::int64_t point = line.owned.first; Weights & weights : all)
      line.set(point++, weights);
    Box next = box;
    next[axis] = line.owned;
    std::vector<double> fewer;
    fewer.reserve(next.size());
    const std::ptrdiff_t stride = stride_along(axis, box);
    for_each_point(next, [&](GridPoint point) {
      const Weights &weights = all[line.owned.offset_of(point[axis])];
      point[axis] = weights.first;
      const double *first = &values[box.offset_of(point)];
      fewer.push_back(
          weights.applied_to([&](std::int64_t index) { return first[(index - weights.first) * stride]; }));
    });
    result = std::move(fewer);
    values = result;
    box = next;
  }
  return result;
}

std::vector<double> differences(std::span<const double> values, const Grid &grid, std::size_t axis,
                                int order) {
  Box box = grid.owned;
  box[axis] = box[axis].widened(1);
  Transfer transfer(grid, {box});
  transfer.exchange(values);
  const std::ptrdiff_t stride = stride_along(axis, box);
  const Window inside =
      grid.axes[axis].periodic ? grid.all()[axis] : between(order - 1, grid.all()[axis].end() - 1);
  std::vector<double> result;
  result.reserve(values.size());
  for_each_point(grid.owned, [&](const GridPoint &point) {
    const double *own = &transfer.values(0)[box.offset_of(point)];
    result.push_back(
        !contains(inside, point[axis]) ? 0 : own[stride] - *own - (order == 2 ? *own - own[-stride] : 0));
  });
  return result;
}

} // namespace holistic
