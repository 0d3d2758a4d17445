#include "schemes/tensor/point_formulas.h"

#include <algorithm>
#include <utility>

namespace holistic {

namespace {

Inputs::Filler filler_of(const Formula &given) {
  if (!given.depends_on_position())
    return [formula = given.expression()](double t, const SamplePoints &, Block &values) {
      std::ranges::fill(values.values(), formula(0, t));
    };
  return [profile = formula_profile(given.expression()),
          scratch = Block()](double t, const SamplePoints &points, Block &values) mutable {
    const auto sample = [&](Block &piece) { profile->sample(points, t, piece); };
    fill_periodically(points.axes, values, scratch, std::ref(sample));
  };
}

} // namespace

Stations Stations::spread(const Phases &counts) {
  Stations stations;
  for (std::size_t axis = 0; axis < max_dimension; ++axis)
    if (counts[axis] > 1)
      stations.fractions[axis] = equal_fractions(counts[axis]);
  return stations;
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
      leaves.push_back({.fill = filler_of(formula), .is_kept = !formula.depends_on_time()});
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
