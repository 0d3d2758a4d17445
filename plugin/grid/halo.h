#pragma once

#include "grid/layout.h"
#include "grid/transfer.h"

namespace holistic {

/// The values at the `width` points on every side of a rank's own, with edges and corners. They wrap round
/// periodic axes, and are zero beyond the ends of bounded ones. A rank that owns nothing has none.
class Halo : public Transfer {
public:
  /// Collective.
  Halo(const Grid &grid, int width, std::size_t n_fields = 1);
  Halo(const Layout &layout, int width) : Halo(layout.grid(), width) {}

  /// Copies one field on `box`, from the state `owned` and from the last exchange.
  void gather(std::span<const double> owned, std::size_t field, const Box &box, double *to) const;
  /// Likewise on one axis, for the points [first, first + size) counted from the first owned one.
  void gather(std::span<const double> owned, std::ptrdiff_t first, std::size_t size, double *to) const;

private:
  Box inside;
};

} // namespace holistic
