#pragma once

#include "grid/halo.h"

namespace holistic {

/// A distributed matrix in the form of Scheme::jacobian(): each owned row has its 2b + 1 diagonals.
class BandMatrix {
public:
  /// Collective.
  BandMatrix(const Layout &layout, int bandwidth);

  int bandwidth() const { return reach; }
  std::size_t n_diagonals() const { return 2 * static_cast<std::size_t>(reach) + 1; }
  std::span<double> rows() { return entries; }
  std::span<const double> rows() const { return entries; }

  /// The owned entries of `vector`, with those of the b points to each side. Valid until the next call.
  /// Collective.
  std::span<const double> with_neighbours(std::span<const double> vector);

  /// Sets `product` to this matrix times `vector`. They may be the same. Collective.
  void multiply(std::span<const double> vector, std::span<double> product);

private:
  int reach;
  Halo halo;
  std::vector<double> entries;
  std::vector<double> widened;
};

} // namespace holistic
