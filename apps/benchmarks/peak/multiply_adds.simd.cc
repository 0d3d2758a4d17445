#include "multiply_adds.h"

#include "kernels/simd.h"

namespace holistic::benchmarks {

template <>
std::size_t run_multiply_adds<simd::isa>(double &factor) {
  constexpr std::size_t n_chains = 12, chain_length = 10'000;
  simd::Pack chains[n_chains];
  for (std::size_t i = 0; i < n_chains; ++i)
    chains[i] = simd::broadcast(static_cast<double>(i));
  const double constant = factor;
  for (std::size_t link = 0; link < chain_length; ++link)
#pragma GCC unroll 12
    for (simd::Pack &chain : chains)
      chain = chain * constant + constant;
  double results[simd::lanes];
  for (const simd::Pack &chain : chains) {
    simd::store(results, chain);
    factor += 1e-30 * results[0];
  }
  return n_chains * chain_length * simd::lanes;
}

} // namespace holistic::benchmarks
