#include "tensor/point_formulas.h"

#include <algorithm>
#include <cmath>
#include <memory>
#include <numbers>
#include <utility>

namespace holistic {

namespace {

/// Each station's part of an element is an element of a finer grid, on which the profile is projected.
void average(const Profile &profile, double t, const SamplePoints &points, Block &values) {
  std::vector<Axis> axes = points.axes;
  Box parts = values.elements();
  Phases counts{1, 1, 1};
  for (std::size_t a = 0; a < axes.size(); ++a) {
    const std::size_t n = values.phases()[a];
    axes[a].n_elements *= static_cast<std::int64_t>(n);
    parts[a] =
        n == 1 ? Window{0, 1} : Window{parts[a].first * static_cast<std::int64_t>(n), parts[a].size * n};
    counts[a] = n == 1 ? 1 : 2;
  }
  Block moments(parts, counts);
  profile.project(gauss_points(axes, counts), t, moments);
  for_each_point(values.elements(), [&](const GridPoint &element) {
    for_each_phase(values.phases(), [&](const Phases &phase) {
      GridPoint part{};
      for (std::size_t a = 0; a < axes.size(); ++a)
        if (counts[a] > 1)
          part[a] = element[a] * static_cast<std::int64_t>(values.phases()[a]) +
                    static_cast<std::int64_t>(phase[a]);
      double sum = 0;
      for_each_phase(counts, [&](const Phases &point) { sum += *moments.at(part, point); });
      *values.at(element, phase) = sum / static_cast<double>(counts[0] * counts[1] * counts[2]);
    });
  });
}

Inputs::Filler filler_of(const Formula &given, bool averages) {
  if (!given.depends_on_position())
    return [formula = given.expression()](double t, const SamplePoints &, Block &values) {
      std::ranges::fill(values.values(), formula(0, t));
    };
  return [profile = formula_profile(given.expression()), averages,
          scratch = Block()](double t, const SamplePoints &points, Block &values) mutable {
    const auto sample = [&](Block &piece) {
      averages ? average(*profile, t, points, piece) : profile->sample(points, t, piece);
    };
    fill_periodically(points.axes, values, scratch, std::ref(sample));
  };
}

} // namespace

Formula as_input(Load load, Inputs &inputs) {
  return inputs.add(
      [kept = std::make_shared<Load>(std::move(load))](double t, const SamplePoints &, Block &values) {
        std::ranges::fill(values.values(), 0.);
        kept->add(t, values);
      });
}

Stations Stations::spread(const Phases &counts) {
  Stations stations;
  for (std::size_t axis = 0; axis < max_dimension; ++axis)
    if (counts[axis] > 1)
      stations.fractions[axis] = equal_fractions(counts[axis]);
  return stations;
}

Stations Stations::resolving(const Formula &formula, const Problem &problem, std::size_t n_points,
                             std::optional<std::size_t> flat_axis) {
  const Roughness radians = problem.roughness(formula).value_or(Roughness{});
  const bool is_sharp = std::ranges::max(radians) >= radians_of_jump;
  Phases counts{1, 1, 1};
  for (std::size_t axis = 0; axis < problem.axes.size(); ++axis)
    if (axis != flat_axis)
      counts[axis] = std::max(
          {n_points, std::size_t{is_sharp ? 2U : 1U},
           radians[axis] > resolved_radians
               ? points_to_resolve(3 * std::min(radians[axis], 2 * radians_of_jump), problem.axes.size())
               : 1});
  Stations stations = spread(counts);
  stations.averages = is_sharp;
  return stations;
}

std::size_t points_to_resolve(double radians, std::size_t dimension) {
  const double most = std::array{256., 32., 10.}[dimension - 1];
  return static_cast<std::size_t>(std::min(std::ceil(radians / (2 * std::numbers::pi) + 0.75), most));
}

Stations Stations::midpoints(std::size_t axis) {
  Stations stations{.staggered = axis};
  stations.fractions[axis] = {0.5};
  return stations;
}

PointFormulas::PointFormulas(const TensorGrid &grid, const Stations &stations,
                             const std::vector<Formula> &formulas, const Inputs &inputs)
    : places{grid.axes, stations.fractions}, program(formulas), results(formulas.size()),
      sources(program.leaves().size()), targets(formulas.size()) {
  for (const Formula &formula : program.leaves()) {
    if (formula.is_given()) {
      leaves.push_back(
          {.fill = filler_of(formula, stations.averages), .is_kept = !formula.depends_on_time()});
      continue;
    }
    const Symbol symbol = formula.symbol().value();
    const auto stencil = [&](AxisFactors &factors, std::size_t axis) {
      const int order = symbol.orders[axis];
      return axis == stations.staggered                    ? factors.at_midpoints(order)
             : stations.fractions[axis] == std::vector{0.} ? factors.difference(order)
                                                           : factors.field(stations.fractions[axis], order);
    };
    leaves.push_back(symbol.kind == Symbol::Kind::input ? Leaf{.fill = inputs[symbol.index]}
                                                        : Leaf{symbol.index, grid.product(stencil)});
  }
}

Box PointFormulas::needs(const Box &elements) const {
  Box needed;
  for (const Leaf &leaf : leaves)
    if (!leaf.fill && elements.size() > 0)
      needed = hull(needed, leaf.stencil.needs(elements));
  return needed;
}

const Block &PointFormulas::values_of(Leaf &leaf, double t, std::span<const Block> fields,
                                      const Box &elements) const {
  if (!leaf.fill && leaf.stencil.factors == TensorProduct{}.factors &&
      fields[leaf.field].elements() == elements)
    return fields[leaf.field];
  Block &values = leaf.is_kept ? leaf.kept[elements] : leaf.values;
  if (leaf.is_kept && values.size() > 0)
    return values;
  values.reshape(elements, places.phases());
  if (leaf.fill)
    leaf.fill(t, places, values);
  else
    leaf.stencil.apply(fields[leaf.field], values, elements);
  return values;
}

std::span<Block> PointFormulas::operator()(double t, std::span<const Block> fields, const Box &elements) {
  for (std::size_t i = 0; i < leaves.size(); ++i)
    sources[i] = values_of(leaves[i], t, fields, elements).values().data();
  for (std::size_t i = 0; i < results.size(); ++i) {
    results[i].reshape(elements, places.phases());
    targets[i] = results[i].values().data();
  }
  program(sources.data(), targets.data(), results.front().size());
  return results;
}

} // namespace holistic
