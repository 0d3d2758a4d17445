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
    for (const bool is_early : {true, false}) {
      if (!is_early)
        halo.finish();
      for (const Tile &tile : tiles)
        if (tile.is_early == is_early)
          visit(tile.points, gather(u, tile));
    }
  }

  double exchange_seconds() const { return halo.seconds(); }

private:
  struct Tile {
    Box points;
    Box needs;
    bool is_early;
  };

  static std::vector<Tile> cut(const Grid &grid, const std::array<std::size_t, max_dimension> &sizes,
                               const std::function<Box(const Box &)> &needs);
  int halo_width(const Grid &grid) const;
  std::span<Block> gather(std::span<const double> u, const Tile &tile);

  std::vector<Tile> tiles;
  Halo halo;
  std::vector<Block> fields;
};

} // namespace holistic
