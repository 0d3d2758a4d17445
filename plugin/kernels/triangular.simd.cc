#include "kernels/triangular.h"
#include "kernels/simd.h"

namespace holistic {

namespace {

using namespace simd;

/// So many vectors of a row stay in registers.
template <std::size_t n_packs>
void solve_some(const SparseFactors &factors, double *matrix, std::size_t stride) {
  Pack known[n_packs];
  for (std::size_t j = 0; j < factors.size; ++j) {
#pragma GCC unroll 8
    for (std::size_t p = 0; p < n_packs; ++p)
      known[p] = load(matrix + j * stride + p * lanes);
    for (int k = factors.starts[j]; k < factors.starts[j + 1]; ++k) {
      double *row = matrix + static_cast<std::size_t>(factors.rows[k]) * stride;
      const double entry = factors.values[k];
#pragma GCC unroll 8
      for (std::size_t p = 0; p < n_packs; ++p)
        store(row + p * lanes, load(row + p * lanes) - entry * known[p]);
    }
  }
  for (std::size_t j = factors.size; j-- > 0;) {
    const double inverse = 1 / factors.diagonal[j];
#pragma GCC unroll 8
    for (std::size_t p = 0; p < n_packs; ++p)
      known[p] = inverse * load(matrix + j * stride + p * lanes);
    for (int k = factors.starts[j]; k < factors.starts[j + 1]; ++k) {
      const double *row = matrix + static_cast<std::size_t>(factors.rows[k]) * stride;
#pragma GCC unroll 8
      for (std::size_t p = 0; p < n_packs; ++p)
        known[p] -= factors.values[k] * load(row + p * lanes);
    }
#pragma GCC unroll 8
    for (std::size_t p = 0; p < n_packs; ++p)
      store(matrix + j * stride + p * lanes, known[p]);
  }
}

} // namespace

template <>
void solve_columns<isa>(const SparseFactors &factors, double *matrix, std::size_t n_columns,
                        std::size_t stride) {
  constexpr std::size_t most_packs = 8;
  constexpr decltype(&solve_some<1>) solvers[most_packs] = {solve_some<1>, solve_some<2>, solve_some<3>,
                                                            solve_some<4>, solve_some<5>, solve_some<6>,
                                                            solve_some<7>, solve_some<8>};
  for (std::size_t first = 0; first < n_columns; first += most_packs * lanes) {
    const std::size_t n_packs = (n_columns - first + lanes - 1) / lanes;
    solvers[(n_packs < most_packs ? n_packs : most_packs) - 1](factors, matrix + first, stride);
  }
}

} // namespace holistic
