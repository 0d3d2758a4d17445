#include "tensor/linear_part.h"

#include <algorithm>
#include <cmath>

namespace holistic {

void LinearPart::linearise(double t, std::span<const double> u) {
  const std::vector<Coupling> &couplings = monitor.couplings;
  const std::vector<Interval> ranges = monitor.ranges(t, u);
  const std::size_t n_fields = scheme.extent().n_fields;
  operators.assign(n_fields, {});
  differences.assign(n_fields, {});
  for (std::size_t field = 0; field < n_fields; ++field)
    for (std::size_t axis = 0; axis < grid.dimension(); ++axis)
      for (std::size_t side = 0; side < 2; ++side)
        operators[field].sides[axis][side].is_held = walls.hold(field, axis)[side];

  // The walls' couplings come last.
  for (std::size_t i = 0; i < couplings.size(); ++i) {
    const Coupling &coupling = couplings[i];
    if (!is_solved(coupling, couplings, grid.axes))
      continue;
    if (coupling.wall) {
      set_loss(coupling, ranges[i]);
      continue;
    }
    const double strongest =
        coupling.order() == 2 ? std::max(ranges[i].high, 0.) : std::min(ranges[i].low, 0.);
    if (const double value = coupling.value.number().value_or(strongest); value != 0) {
      operators[coupling.field].terms.emplace_back(coupling.of.orders, value);
      differences[coupling.field].push_back(grid.difference(coupling.of.orders));
    }
  }

  if (!solver) {
    solver.emplace(grid, n_fields, solve_axis(couplings, grid.axes));
    tiling.emplace(grid, n_fields, grid.tile_sizes(), [&](const Box &tile) {
      Box needed;
      for (const Coupling &coupling : couplings)
        needed = hull(needed, grid.difference(coupling.of.orders).needs(tile));
      return needed;
    });
  }
  solver->set(operators);
}

// New eigenvectors are dear, so a ratio to the diffusivity that varies moves only in half octaves.
void LinearPart::set_loss(const Coupling &coupling, Interval range) {
  SeparableOperator &linear = operators[coupling.field];
  const Wall &wall = coupling.wall.value();
  for (const auto &[orders, diffusivity] : linear.terms)
    if (orders == along(wall.axis, 2) && range.low < 0) {
      const double unit = diffusivity / grid.axes[wall.axis].spacing();
      linear.sides[wall.axis][wall.is_high ? 1 : 0].loss =
          stiff_part_varies(monitor.couplings, grid.axes)
              ? unit * std::exp2(std::ceil(2 * std::log2(-range.low / unit)) / 2)
              : -range.low;
    }
}

void LinearPart::multiply(std::span<const double> vector, std::span<double> product) {
  copy.assign(vector.begin(), vector.end());
  tiling.value().sweep(copy, [&](const Box &tile, std::span<Block> fields) {
    for (std::size_t field = 0; field < fields.size(); ++field) {
      const SeparableOperator &linear = operators[field];
      walls.clear(field, fields[field]);
      rate.reshape(tile);
      std::ranges::fill(rate.values(), 0.);
      for (std::size_t i = 0; i < linear.terms.size(); ++i)
        differences[field][i].apply(fields[field], rate, tile, linear.terms[i].second, true);
      for (std::size_t side = 0; side < 2 * grid.dimension(); ++side)
        if (const double loss = linear.sides[side / 2][side % 2].loss; loss != 0)
          TensorProduct().apply(fields[field], rate, Wall{side / 2, side % 2 == 1}.part_of(tile, grid.axes),
                                -loss / grid.share(side / 2, 0), true);
      walls.clear(field, rate);
      for_each_row(tile, [&](const GridPoint &first) {
        std::copy_n(rate.at(first), tile[0].size,
                    &product[field * grid.owned.size() + grid.owned.offset_of(first)]);
      });
    }
  });
}

} // namespace holistic
