#include "measures/grid_view.h"

#include "grid/transfer.h"
#include "support/quadrature.h"

#include <numeric>

namespace holistic {

namespace {

int parts_for(const Problem &problem, const Grid &grid, bool has_regions, double accuracy) {
  constexpr double radians_in_part = 0.5, most_points = 4e6;
  double wanted = 2;
  for (std::size_t field = 0; field < problem.n_fields(); ++field) {
    Data data = problem.all_forcing(field);
    data.expand_short_waves(grid.axes);
    for (const Data::Product &product : data.products)
      wanted = std::max(
          wanted, std::ranges::max(product.roughness(grid.axes, problem.end_time).value_or(Roughness{})) /
                      radians_in_part);
  }
  // The midpoint rule is of second order.
  for (const Axis &axis : grid.axes)
    wanted =
        std::max(wanted, has_regions ? 6 / std::sqrt(accuracy) / static_cast<double>(axis.n_elements) : 0);
  const double most = std::pow(most_points / static_cast<double>(grid.all().size()),
                               1 / static_cast<double>(grid.dimension()));
  return 2 * static_cast<int>(std::clamp(std::ceil(wanted / 2), 1.,
                                         std::clamp(most / 2, 1., grid.dimension() == 1 ? 2048. : 32.)));
}

/// Polynomials through the nearest of some values on a box of a grid's points.
class Interpolation {
public:
  static constexpr std::size_t most_nodes = 6;

  /// The weights of some consecutive points along an axis, for a value or a slope.
  struct Stencil {
    std::int64_t first = 0;
    std::size_t size = 1;
    std::array<double, most_nodes> weights{1};
  };
  using Stencils = std::array<Stencil, max_dimension>;

  /// `place` is counted in cells.
  static Stencil along(const Axis &cells, double place, std::size_t n_nodes, int order) {
    const std::int64_t count = std::min(static_cast<std::int64_t>(n_nodes),
                                        cells.periodic ? std::int64_t{most_nodes} : cells.n_elements + 1);
    Stencil stencil{static_cast<std::int64_t>(std::floor(place)) + 1 - count / 2,
                    static_cast<std::size_t>(count)};
    if (!cells.periodic)
      stencil.first = std::clamp<std::int64_t>(stencil.first, 0, cells.n_elements + 1 - count);
    std::vector<double> nodes(stencil.size);
    std::iota(nodes.begin(), nodes.end(), static_cast<double>(stencil.first) - place);
    constexpr double nudge = 1e-4;
    for (std::size_t k = 0; k < nodes.size(); ++k)
      stencil.weights[k] = order == 0 ? lagrange_basis(nodes, k, 0)
                                      : (lagrange_basis(nodes, k, nudge) - lagrange_basis(nodes, k, -nudge)) /
                                            (2 * nudge * cells.spacing());
    return stencil;
  }

  static Stencils at(const std::vector<Axis> &cells, const Position &place, const Orders &orders) {
    Stencils stencils{};
    for (std::size_t axis = 0; axis < cells.size(); ++axis)
      stencils[axis] = along(cells[axis], cells[axis].place_of(place[axis]), most_nodes, orders[axis]);
    return stencils;
  }

  /// `between` becomes the range of the values that have the most weight.
  static double sum(const Stencils &stencils, const Box &box, std::span<const double> values,
                    Interval *between = nullptr) {
    const auto &[x, y, z] = stencils;
    double total = 0;
    for (std::size_t k = 0; k < z.size; ++k)
      for (std::size_t j = 0; j < y.size; ++j) {
        const double *row = &values[box.offset_of(
            {x.first, y.first + static_cast<std::int64_t>(j), z.first + static_cast<std::int64_t>(k)})];
        for (std::size_t i = 0; i < x.size; ++i) {
          total += x.weights[i] * y.weights[j] * z.weights[k] * row[i];
          if (between && std::min({x.weights[i], y.weights[j], z.weights[k]}) > 0.1)
            *between = hull(*between, Interval::point(row[i]));
        }
      }
    return total;
  }
};

std::vector<Axis> cells_between(const Grid &points) {
  std::vector<Axis> axes = points.axes;
  for (Axis &axis : axes)
    axis.n_elements *= std::exchange(axis.n_parts, 1);
  return axes;
}

CellList listed(std::vector<Axis> axes, const Box &box) {
  CellList list{std::move(axes), box, std::vector<std::uint32_t>(box.size())};
  std::iota(list.offsets.begin(), list.offsets.end(), 0);
  list.uniform_volume = list.volume_at({});
  return list;
}

class GridView final : public FieldView {
public:
  GridView(Scheme &scheme, int n_parts)
      : scheme(scheme), n_parts(n_parts), points(scheme.shape().grid.subdivided(n_parts)),
        list(listed(cells_between(points), overlap(points.owned, elements_of(cells_between(points))))),
        nearby(points, {list.size() > 0 ? points.widened(list.box, Interpolation::most_nodes) : Box()},
               scheme.shape().fields.size()) {}

  void look(double t, std::span<const double> u) override {
    nearby.exchange(scheme.subgrid_frame(t, u, n_parts));
  }

  const CellList &cells() const override { return list; }

  CellList beside(const Wall &wall, std::vector<int> &places) const override {
    Box layer = list.box;
    layer[wall.axis] = overlap(layer[wall.axis], {wall.is_high ? list.axes[wall.axis].n_elements - 1 : 0, 1});
    places.clear();
    for_each_point(
        layer, [&](const GridPoint &cell) { places.push_back(static_cast<int>(list.box.offset_of(cell))); });
    return listed(list.axes, layer);
  }

  Reader at_point(const Symbol &symbol, const Position &place) override {
    for (std::size_t axis = 0; axis < list.axes.size(); ++axis)
      if (!contains(list.box[axis],
                    std::clamp<std::int64_t>(static_cast<std::int64_t>(list.axes[axis].place_of(place[axis])),
                                             0, list.axes[axis].n_elements - 1)))
        return [] { return 0.; };
    return [this, field = symbol.index, stencils = Interpolation::at(list.axes, place, symbol.orders)] {
      return Interpolation::sum(stencils, nearby.boxes()[0], nearby.values(0, field));
    };
  }

  Reader weighted_sum(const Symbol &symbol, std::span<const double> weights) override {
    std::vector<int> places;
    std::vector<double> kept;
    for (std::size_t i = 0; i < weights.size(); ++i)
      if (weights[i] != 0) {
        places.push_back(static_cast<int>(i));
        kept.push_back(weights[i]);
      }
    return [read = in_cells(symbol, std::move(places)), kept] {
      std::vector<double> values(kept.size());
      read(values);
      return std::inner_product(kept.begin(), kept.end(), values.begin(), 0.);
    };
  }

  ListReader in_cells(const Symbol &symbol, std::vector<int> places) override {
    return reader(symbol, std::move(places), nullptr);
  }

  ListReader on_wall(const Symbol &symbol, const Wall &wall) override {
    std::vector<int> places;
    beside(wall, places);
    return reader(symbol, std::move(places), &wall);
  }

private:
  // A value stays between its neighbours, or it would overshoot at a shock alike on every grid.
  ListReader reader(const Symbol &symbol, std::vector<int> places, const Wall *wall) const {
    std::array<std::vector<Interpolation::Stencil>, max_dimension> lines{{{}, {{}}, {{}}}};
    for (std::size_t axis = 0; axis < list.axes.size(); ++axis) {
      const Axis &along = list.axes[axis];
      lines[axis].clear();
      for (std::int64_t cell = list.box[axis].first; cell < list.box[axis].end(); ++cell)
        lines[axis].push_back(
            wall && wall->axis == axis
                ? Interpolation::along(along, wall->is_high ? static_cast<double>(along.n_elements) : 0,
                                       Interpolation::most_nodes, symbol.orders[axis])
                : Interpolation::along(along, static_cast<double>(cell) + 0.5, 4, symbol.orders[axis]));
    }
    return [this, symbol, lines = std::move(lines), places = std::move(places)](std::span<double> values) {
      std::ranges::transform(places, values.begin(), [&](int place) {
        const GridPoint cell = list.point_of(static_cast<std::size_t>(place));
        Interpolation::Stencils stencils;
        for (std::size_t axis = 0; axis < max_dimension; ++axis)
          stencils[axis] = lines[axis][list.box[axis].offset_of(cell[axis])];
        Interval between{infinity, -infinity};
        const double value =
            Interpolation::sum(stencils, nearby.boxes()[0], nearby.values(0, symbol.index), &between);
        return total(symbol.orders) == 0 && between.width() >= 0
                   ? std::clamp(value, between.low, between.high)
                   : value;
      });
    };
  }

  Scheme &scheme;
  int n_parts;
  Grid points;
  CellList list;
  Transfer nearby;
};

} // namespace

std::unique_ptr<FieldView> grid_view(Scheme &scheme, const Problem &problem, bool has_regions,
                                     double accuracy) {
  return std::make_unique<GridView>(scheme, parts_for(problem, scheme.shape().grid, has_regions, accuracy));
}

std::vector<std::function<double(const Position &)>> whole_fields(Scheme &scheme, const Problem &problem,
                                                                  double t, std::span<const double> u) {
  const int n_parts = parts_for(problem, scheme.shape().grid, false, 1);
  const Grid points = scheme.shape().grid.subdivided(n_parts);
  const auto all = std::make_shared<Transfer>(
      points, std::vector{points.widened(points.all(), Interpolation::most_nodes)}, problem.n_fields());
  all->exchange(scheme.subgrid_frame(t, u, n_parts));
  std::vector<std::function<double(const Position &)>> fields;
  while (fields.size() < problem.n_fields())
    fields.emplace_back([all, cells = cells_between(points), field = fields.size()](Position place) {
      for (std::size_t axis = 0; axis < cells.size(); ++axis)
        if (const double length = cells[axis].high - cells[axis].low; cells[axis].periodic)
          place[axis] -= length * std::floor((place[axis] - cells[axis].low) / length);
      return Interpolation::sum(Interpolation::at(cells, place, {}), all->boxes()[0], all->values(0, field));
    });
  return fields;
}

} // namespace holistic
