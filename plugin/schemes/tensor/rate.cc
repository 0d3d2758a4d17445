#include "schemes/tensor/rate.h"

#include "grid/huge_pages.h"
#include "kernels/line_sums.h"

#include <algorithm>
#include <iterator>
#include <utility>

namespace holistic {

Rate::Rate(const TensorGrid &grid, const RatePlan &plan, const Inputs &inputs, std::vector<Load> given,
           HeldWalls &walls)
    : grid(grid), walls(walls), linear(plan.linear), groups(prepare(grid, plan, inputs)),
      loads(std::move(given)),
      tiling(grid, loads.size(), grid.tile_sizes(), [this](const Box &tile) { return needs(tile); }),
      rates(loads.size()) {}

std::vector<Rate::Group> Rate::prepare(const TensorGrid &grid, const RatePlan &plan, const Inputs &inputs) {
  std::vector<Group> all;
  all.reserve(plan.groups.size());
  for (const RatePlan::Group &group : plan.groups)
    all.push_back({PointFormulas(grid, group.stations, group.formulas, inputs), group.wall, group.uses});
  return all;
}

std::array<Box, 2> Rate::extent_of(const Group &group, const Box &tile) const {
  const Box points = group.wall ? group.wall->part_of(tile, grid.axes) : tile;
  Box elements;
  for (const RatePlan::Use &use : group.uses)
    if (points.size() > 0)
      elements = hull(elements, use.product.needs(points));
  return {points, elements};
}

Box Rate::needs(const Box &tile) const {
  Box needed;
  for (const RatePlan::Linear &term : linear)
    needed = hull(needed, term.use.product.needs(tile));
  for (const Group &group : groups)
    needed = hull(needed, group.formulas.needs(extent_of(group, tile)[1]));
  return needed;
}

void Rate::compute(double t, const Box &tile, std::span<Block> fields) {
  walls.impose(t, fields);
  for (Block &rate : rates) {
    rate.reshape(tile);
    std::ranges::fill(rate.values(), 0.);
  }
  for (const auto &[of, use] : linear)
    use.product.apply(fields[of], rates[use.field], tile, use.scale, true);
  for (Group &group : groups) {
    const auto [points, elements] = extent_of(group, tile);
    if (elements.size() == 0)
      continue;
    const std::span<const Block> values = group.formulas(t, fields, elements);
    for (std::size_t i = 0; const RatePlan::Use &use : group.uses)
      use.product.apply(values[i++], rates[use.field], points, use.scale, true);
  }
  for (std::size_t field = 0; field < rates.size(); ++field) {
    loads[field].add(t, rates[field]);
    walls.clear(field, rates[field]);
  }
}

template <typename Take>
void Rate::sweep(double t, std::span<const double> u, const Take &take) {
  tiling.sweep(u, [&](const Box &tile, std::span<Block> fields) {
    compute(t, tile, fields);
    for (std::size_t field = 0; field < rates.size(); ++field)
      for_each_row(tile, [&](const GridPoint &first) {
        take(field * grid.owned.size() + grid.owned.offset_of(first), rates[field].at(first), tile[0].size);
      });
  });
}

void Rate::evaluate(double t, std::span<const double> u, std::span<double> rate) {
  sweep(t, u, [&](std::size_t offset, const double *row, std::size_t size) {
    std::copy_n(row, size, &rate[offset]);
  });
}

// Each stage's rates go into the sums while their tile is still in the cache.
void Rate::fused_rk4_step(const StageTimes &times, double step, std::span<double> u) {
  static const auto add = HOLISTIC_DISPATCH(active_isa(), add_multiple);
  if (sum.size() != u.size())
    for (std::vector<double> *array : {&sum, &stages.front(), &stages.back()})
      *array = zeros_on_huge_pages(u.size());
  for (std::size_t s = 0; s < rk4_stages.size(); ++s) {
    const Rk4Stage &stage = rk4_stages[s];
    const bool is_last = s + 1 == rk4_stages.size();
    const double *so_far = s == 0 ? u.data() : sum.data();
    double *result = is_last ? u.data() : sum.data();
    sweep(times[stage.time], s == 0 ? u : stages[(s + 1) % 2],
          [&](std::size_t offset, const double *row, std::size_t size) {
            if (!is_last)
              add(&u[offset], step * stage.next_weight, row, &stages[s % 2][offset], size);
            add(so_far + offset, step * stage.weight, row, result + offset, size);
          });
  }
}

std::vector<Kernel *> Rate::kernels() {
  std::vector<Kernel *> all;
  for (Group &group : groups)
    std::ranges::copy(group.formulas.kernels(), std::back_inserter(all));
  return all;
}

} // namespace holistic
