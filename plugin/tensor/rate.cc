#include "tensor/rate.h"

#include "grid/huge_pages.h"

#include <algorithm>
#include <iterator>
#include <utility>

namespace holistic {

namespace {

/// With few blocks to keep in the cache, a step waits for memory, which serves long rows best. But 512-bit
/// loads outrun the second cache, so they want rows so short that all of a stencil stays in the first.
std::array<std::size_t, max_dimension> tile_sizes_for(const TensorGrid &grid, const RatePlan &plan) {
  const bool is_lean = std::ranges::all_of(plan.groups, [](const RatePlan::Group &group) {
    return group.wall ||
           (group.stations.counts() == Phases{1, 1, 1} &&
            std::ranges::none_of(group.formulas, [](const Formula &formula) {
              return std::ranges::count(formula.symbols(), Symbol::Kind::input, &Symbol::kind) > 0;
            }));
  });
  if (!is_lean || grid.dimension() == 1)
    return grid.tile_sizes();
  if (grid.dimension() == 3)
    return {128, 16, 8};
  return active_isa() == Isa::avx512 ? Phases{128, 64, 1} : Phases{1024, 16, 1};
}

} // namespace

Rate::Rate(const TensorGrid &grid, const RatePlan &plan, const Inputs &inputs, std::vector<Load> given,
           HeldWalls &walls)
    : grid(grid), walls(walls), linear(plan.linear), groups(prepare(grid, plan, inputs)),
      loads(std::move(given)),
      tiling(grid, loads.size(), tile_sizes_for(grid, plan), [this](const Box &tile) { return needs(tile); }),
      rates(loads.size()) {}

std::vector<Rate::Group> Rate::prepare(const TensorGrid &grid, const RatePlan &plan, const Inputs &inputs) {
  std::vector<Group> all;
  all.reserve(plan.groups.size());
  for (const RatePlan::Group &group : plan.groups) {
    const DistinctFormulas distinct(group.formulas);
    all.push_back({PointFormulas(grid, group.stations, distinct.formulas, inputs), group.wall, group.uses,
                   distinct.places});
  }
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
  for (std::size_t field = 0; field < rates.size(); ++field) {
    rates[field].start(tile);
    if (!loads[field].is_empty())
      loads[field].add(t, rates[field].total());
  }
  for (const auto &[of, use] : linear)
    rates[use.field].add(use.product, fields[of], tile, use.scale);
  for (Group &group : groups) {
    const auto [points, elements] = extent_of(group, tile);
    if (elements.size() == 0)
      continue;
    const std::span<const Block> values = group.formulas(t, fields, elements);
    for (std::size_t i = 0; const RatePlan::Use &use : group.uses)
      rates[use.field].add(use.product, values[group.results[i++]], points, use.scale);
  }
  for (std::size_t field = 0; field < rates.size(); ++field)
    if (walls.meet(field, tile))
      walls.clear(field, rates[field].total());
}

void Rate::evaluate(double t, std::span<const double> u, std::span<double> rate) {
  tiling.sweep(u, [&](const Box &tile, std::span<Block> fields) {
    compute(t, tile, fields);
    for (std::size_t field = 0; field < rates.size(); ++field) {
      const Block &total = rates[field].total();
      for_each_row(tile, [&](const GridPoint &first) {
        std::copy_n(total.at(first), tile[0].size,
                    &rate[field * grid.owned.size() + grid.owned.offset_of(first)]);
      });
    }
  });
}

// Each stage's rates go from the registers into the next one's state. The result is put together from those
// states, which moves a quarter less through memory than a running sum of the rates.
void Rate::fused_rk4_step(const StageTimes &times, double step, std::span<double> u) {
  const std::array states{u, staggered_room(storage[0], u, 1), staggered_room(storage[1], u, 2),
                          staggered_room(storage[2], u, 3)};
  for (std::size_t s = 0; s < rk4_stages.size(); ++s)
    tiling.sweep(states[s], [&](const Box &tile, std::span<Block> fields) {
      compute(times[rk4_stages[s].time], tile, fields);
      for (std::size_t field = 0; field < rates.size(); ++field) {
        const auto of = [&](std::size_t stage) { return &states[stage][field * grid.owned.size()]; };
        const std::ptrdiff_t ahead = tiling.distance_to_next();
        rates[field].update(
            grid.owned,
            s + 1 < rk4_stages.size()
                ? LineUpdate{of(0), step * rk4_stages[s].next_weight, of(s + 1), {}, of(s), ahead}
                : LineUpdate{of(0), step * rk4_stages[s].weight, of(0), {of(1), of(2), of(3)}, of(s), ahead});
      }
    });
}

std::vector<Kernel *> Rate::kernels() {
  std::vector<Kernel *> all;
  for (Group &group : groups)
    std::ranges::copy(group.formulas.kernels(), std::back_inserter(all));
  return all;
}

} // namespace holistic
