#include "schemes/series/blend_kernels.h"

#include "kernels/simd.h"

namespace holistic {

using namespace simd;

template <>
void series_shares_of<isa>(const double *reynolds, int reach, double low, double high, double *shares,
                           std::size_t n_faces) {
  const double slope = 1 / (high - low);
  for (std::size_t i = 0; i < n_faces; i += lanes) {
    const double *cell = reynolds + i;
    const auto pair = [cell](int n) { return max(simd::abs(load(cell - n)), simd::abs(load(cell + n - 1))); };
    Pack largest = max(pair(1), pair(2));
    for (int n = 3; n <= reach; ++n)
      largest = max(largest, 0.5 * pair(n));
    const Pack excess = min(max((largest - low) * slope, broadcast(0)), broadcast(1));
    store(shares + i, 1 - excess * excess * (3 - 2 * excess));
  }
}

template <>
void blend_fluxes<isa>(const double *shares, const double *fallback, double *fluxes, std::size_t n_faces) {
  for (std::size_t i = 0; i < n_faces; i += lanes) {
    const Pack share = load(shares + i);
    const Pack flux = load(fluxes + i);
    const Pack other = load(fallback + i);
    store(fluxes + i, share >= 1 ? flux : share > 0 ? other + share * (flux - other) : other);
  }
}

} // namespace holistic
