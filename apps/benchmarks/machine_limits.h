#pragma once

#include "kernels/isa.h"
#include "timing.h"

#include <array>

namespace holistic::benchmarks {

using TwoDoubles [[gnu::vector_size(16)]] = double;
using FourDoubles [[gnu::vector_size(32)]] = double;
using EightDoubles [[gnu::vector_size(64)]] = double;

constexpr std::size_t n_chains = 12;
constexpr int chain_length = 10'000;

/// The chains must fit in the registers, so each instruction set needs its own width. Returns that width.
template <typename Vector>
[[gnu::always_inline]] inline std::size_t run_multiply_add_chains(double &factor) {
  std::array<Vector, n_chains> chains{};
  for (std::size_t i = 0; i < n_chains; ++i)
    chains[i] += static_cast<double>(i);
  const double constant = factor;
  for (int link = 0; link < chain_length; ++link)
#pragma GCC unroll 12
    for (Vector &chain : chains)
      chain = chain * constant + constant;
  for (const Vector &chain : chains)
    factor += 1e-30 * chain[0];
  return sizeof(Vector) / sizeof(double);
}

inline std::size_t run_baseline_chains(double &factor) {
  return run_multiply_add_chains<TwoDoubles>(factor);
}

#ifdef __x86_64__
[[gnu::target("avx2,fma")]]
#endif
inline std::size_t
run_avx2_chains(double &factor) {
  return run_multiply_add_chains<FourDoubles>(factor);
}

#ifdef __x86_64__
[[gnu::target("avx512f")]]
#endif
inline std::size_t
run_avx512_chains(double &factor) {
  return run_multiply_add_chains<EightDoubles>(factor);
}

/// The time of one multiply-add on one number, at one core's peak rate.
inline double seconds_per_multiply_add() {
  const auto run =
      select_for(active_isa(), run_baseline_chains, run_baseline_chains, run_avx2_chains, run_avx512_chains);
  double factor = 0.5;
  std::size_t lanes = 0;
  const double seconds = best_seconds({[&] { lanes = run(factor); }}).front();
  return seconds / static_cast<double>(chain_length * n_chains * lanes);
}

/// The time for one core to read a number from memory and write it back, as a step must.
inline double seconds_per_streamed_number(std::size_t size) {
  std::vector<double> values(size + 8, 1.);
  return best_seconds({[&] { std::copy(values.begin() + 8, values.end(), values.begin()); }}, 5).front() /
         static_cast<double>(size);
}

} // namespace holistic::benchmarks
