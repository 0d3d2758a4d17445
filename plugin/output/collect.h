#pragma once

// Rank 0 alone writes each file. On NFS, ranks that wrote neighbouring bytes could overwrite each other's.

#include "grid/grid.h"

#include <functional>
#include <span>
#include <string>

namespace holistic {

/// Some quantities on the points of one box.
using Columns = std::vector<std::span<const double>>;

/// Boxes of a modest size that follow one another in the order in which a grid's points are stored.
class Slabs {
public:
  Slabs(const Box &all, std::size_t per_point);

  std::size_t size() const { return counts[0] * counts[1] * counts[2]; }
  /// It is empty beyond the last.
  Box operator[](std::size_t index) const;

private:
  Box all;
  std::array<std::size_t, max_dimension> sizes{}, counts{};
};

using SlabEncoder = std::function<std::string(const Box &slab, const Columns &)>;
using SlabWriter = std::function<void(const Box &slab, std::string_view bytes)>;

/// Passes a grid's values to its first rank, so that no rank holds more than a slab or two of the others'.
/// The ranks take turns to `encode` a slab, and the first is given each to `write`, in order. Collective; an
/// error from `write` is thrown on every rank.
void collect(const Grid &grid, std::size_t per_point, const Columns &owned, const SlabEncoder &encode,
             const SlabWriter &write);

/// Likewise for one array, as it is.
void collect(const Grid &grid, std::size_t per_point, std::span<const double> owned, const SlabWriter &write);

inline std::string_view bytes_of(std::span<const double> values) {
  return {reinterpret_cast<const char *>(values.data()), values.size_bytes()};
}

} // namespace holistic
