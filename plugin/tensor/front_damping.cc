#include "tensor/front_damping.h"

#include "problem/couplings.h"
#include "problem/scales.h"

namespace holistic {

FrontDamping::FrontDamping(const Problem &problem, const TensorGrid &grid, HeldWalls &walls)
    : grid(grid), walls(walls), strengths(grid, {}, strengths_of(problem)),
      tiling(grid, problem.n_fields(), grid.tile_sizes(),
             [&](const Box &tile) { return hull(grid.widened(tile, 2), strengths.needs(around(tile))); }) {}

std::vector<Formula> FrontDamping::strengths_of(const Problem &problem) {
  const std::vector<Coupling> couplings = couplings_of(problem);
  std::vector<Formula> all;
  for (std::size_t axis = 0; axis < grid.dimension(); ++axis)
    for (std::size_t field = 0; field < problem.n_fields(); ++field) {
      Formula strength = 0.5 * speed_along(problem, axis);
      bool is_carried = false;
      for (const Coupling &coupling : couplings) {
        is_carried =
            is_carried || (coupling.field == field && !coupling.wall && coupling.of.orders == along(axis));
        if (coupling.field == field && coupling.is_own(axis, 2))
          strength = strength - 1 / grid.axes[axis].spacing() * coupling.value;
      }
      if (is_carried) {
        flows.push_back({field, axis});
        all.push_back(strength);
      }
    }
  return all;
}

// A flux is stored with the point below it.
void FrontDamping::add_flow(std::size_t axis, Block &values, const Block &strength, Block &rates) {
  const Box &tile = rates.elements();
  const std::ptrdiff_t next = values.element_stride(axis), next_strength = strength.element_stride(axis);
  Box faces = tile;
  faces[axis] = between(tile[axis].first - 1, tile[axis].end());
  fluxes.reshape(faces);
  if (const std::int64_t last = grid.axes[axis].n_elements; !grid.axes[axis].periodic) {
    std::ranges::fill(fluxes.values(), 0.);
    faces[axis] = overlap(faces[axis], between(0, last));
    // The field counts as flat beyond a wall.
    for (const std::int64_t beyond : {std::int64_t{-1}, last + 1}) {
      Box layer = tile;
      layer[axis] = overlap(values.elements()[axis], {beyond, 1});
      for_each_point(layer, [&](const GridPoint &point) {
        *values.at(point) = values.at(point)[beyond < 0 ? next : -next];
      });
    }
  }
  for_each_row(faces, [&](const GridPoint &first) {
    const double *u = values.at(first), *own = strength.at(first);
    double *flux = fluxes.at(first);
    for (std::ptrdiff_t i = 0, size = static_cast<std::ptrdiff_t>(faces[0].size); i < size; ++i) {
      const double below = u[i] - u[i - next], step = u[i + next] - u[i],
                   above = u[i + 2 * next] - u[i + next];
      const double mean = (below + above) / 2;
      const double least = std::min(2 * std::min(std::min(below, step), above), mean);
      const double most = std::max(2 * std::max(std::max(below, step), above), mean);
      flux[i] = std::max(std::max(own[i], own[i + next_strength]), 0.) *
                (std::max(least, 0.) + std::min(most, 0.) - step);
    }
  });
  std::vector<double> scales;
  for (std::int64_t point = tile[axis].first; point < tile[axis].end(); ++point)
    scales.push_back(1 / grid.share(axis, point));
  for_each_row(tile, [&](const GridPoint &first) {
    const double *above = fluxes.at(first), *below = above - fluxes.element_stride(axis);
    const double *scale = &scales[tile[axis].offset_of(first[axis])];
    double *rate = rates.at(first);
    for (std::size_t i = 0; i < tile[0].size; ++i)
      rate[i] += scale[axis == 0 ? i : 0] * (below[i] - above[i]);
  });
}

void FrontDamping::add_rate(double t, std::span<const double> u, std::span<double> rate) {
  tiling.sweep(u, [&](const Box &tile, std::span<Block> fields) {
    walls.impose(t, fields);
    const std::span<const Block> found = strengths(t, fields, around(tile));
    changes.reshape(tile);
    for (std::size_t i = 0; const auto [field, axis] : flows) {
      std::ranges::fill(changes.values(), 0.);
      add_flow(axis, fields[field], found[i++], changes);
      if (walls.meet(field, tile))
        walls.clear(field, changes);
      double *own = rate.data() + field * grid.owned.size();
      for_each_row(tile, [&](const GridPoint &first) {
        double *row = own + grid.owned.offset_of(first);
        std::transform(row, row + tile[0].size, changes.at(first), row, std::plus{});
      });
    }
  });
}

} // namespace holistic
