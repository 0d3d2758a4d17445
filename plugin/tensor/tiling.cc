#include "tensor/tiling.h"

#include "parallel/ranks.h"

#include <algorithm>

namespace holistic {

Tiling::Tiling(const Grid &grid, std::size_t n_fields, const std::array<std::size_t, max_dimension> &sizes,
               const std::function<Box(const Box &)> &needs)
    : tiles(cut(grid, sizes, needs)),
      n_early(static_cast<std::size_t>(std::ranges::count(tiles, true, &Tile::is_early))),
      halo(grid, halo_width(grid), n_fields), fields(n_fields) {}

std::vector<Tiling::Tile> Tiling::cut(const Grid &grid, const std::array<std::size_t, max_dimension> &sizes,
                                      const std::function<Box(const Box &)> &needs) {
  // Equal tiles, as a sliver would be nearly all halo.
  std::array<std::size_t, max_dimension> even{};
  for (std::size_t axis = 0; axis < max_dimension; ++axis) {
    const std::size_t length = std::max<std::size_t>(grid.owned[axis].size, 1);
    const std::size_t count = std::max<std::size_t>((length + sizes[axis] / 2) / sizes[axis], 1);
    even[axis] = (length + count - 1) / count;
  }
  std::vector<Tile> all;
  for_each_tile(grid.owned, even, [&](const Box &points) {
    Tile &tile =
        all.emplace_back(Tile{points, hull(points, needs(points)),
                              static_cast<std::ptrdiff_t>(grid.owned.offset_of(points.first())), true});
    // A rank that has a whole periodic axis is its own neighbour along it.
    for (std::size_t axis = 0; axis < grid.dimension(); ++axis)
      if (grid.owned[axis] != grid.all()[axis] &&
          overlap(tile.needs[axis], grid.owned[axis]) != tile.needs[axis])
        tile.is_early = false;
  });
  std::ranges::stable_partition(all, &Tile::is_early);
  return all;
}

int Tiling::halo_width(const Grid &grid) const {
  std::int64_t width = 0;
  for (const Tile &tile : tiles)
    for (std::size_t axis = 0; axis < grid.dimension(); ++axis)
      width = std::max({width, grid.owned[axis].first - tile.needs[axis].first,
                        tile.needs[axis].end() - grid.owned[axis].end()});
  return static_cast<int>(max_over_ranks(static_cast<double>(width), grid.communicator));
}

std::span<Block> Tiling::gather(std::span<const double> u, const Tile &tile) {
  for (std::size_t field = 0; field < fields.size(); ++field) {
    fields[field].reshape(tile.needs);
    halo.gather(u, field, tile.needs, fields[field].values().data());
  }
  return fields;
}

} // namespace holistic
