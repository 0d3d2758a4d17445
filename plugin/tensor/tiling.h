#pragma once

#include "grid/block.h"
#include "grid/halo.h"

#include <array>
#include <functional>
#include <span>
#include <vector>

namespace holistic {

/// Goes through a rank's points tile by tile, with the fields round each. The tiles that need nothing from
/// other ranks come first, while the halo is on its way.
class Tiling {
public:
  /// `needs` tells the grid values that a tile reads. Collective.
  Tiling(const Grid &grid, std::size_t n_fields, const std::array<std::size_t, max_dimension> &sizes,
         const std::function<Box(const Box &)> &needs);

  /// Calls `visit` with each tile and a block of each field, which it may change. Collective.
  template <typename Visit>
  void sweep(std::span<const double> u, const Visit &visit) {
    halo.start(u);
    for (current = 0; current <= tiles.size(); ++current) {
      if (current == n_early)
        halo.finish();
      if (current < tiles.size())
        visit(tiles[current].points, gather(u, tiles[current]));
    }
  }

  /// In a state, from the tile that is being visited to the one after it.
  std::ptrdiff_t distance_to_next() const {
    return tiles[std::min(current + 1, tiles.size() - 1)].offset - tiles[current].offset;
  }

  double exchange_seconds() const { return halo.seconds(); }

private:
  struct Tile {
    Box points;
    Box needs;
    std::ptrdiff_t offset;
    bool is_early;
  };

  static std::vector<Tile> cut(const Grid &grid, const std::array<std::size_t, max_dimension> &sizes,
                               const std::function<Box(const Box &)> &needs);
  int halo_width(const Grid &grid) const;
  std::span<Block> gather(std::span<const double> u, const Tile &tile);

  std::vector<Tile> tiles;
  std::size_t n_early, current = 0;
  Halo halo;
  std::vector<Block> fields;
};

} // namespace holistic
