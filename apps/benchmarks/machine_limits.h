#pragma once

#include "timing.h"

#include <array>

namespace holistic::benchmarks {

using EightDoubles [[gnu::vector_size(64)]] = double;

#ifdef __x86_64__
[[gnu::target_clones("avx512f", "fma", "default")]]
#endif
inline void
run_multiply_add_chains(int n_rounds, double *result) {
  std::array<EightDoubles, 12> chains{};
  for (std::size_t i = 0; i < chains.size(); ++i)
    chains[i] += static_cast<double>(i);
  const double factor = *result;
  for (int round = 0; round < n_rounds; ++round)
#pragma GCC unroll 12
    for (EightDoubles &chain : chains)
      chain = chain * factor + factor;
  for (const EightDoubles &chain : chains)
    *result += 1e-30 * chain[0];
}

/// The time of one multiply-add on one number, at one core's peak rate.
inline double seconds_per_multiply_add() {
  constexpr int n_rounds = 10'000;
  double factor = 0.5;
  return best_seconds({[&] { run_multiply_add_chains(n_rounds, &factor); }}).front() / (n_rounds * 12 * 8);
}

/// The time for one core to read a number from memory and write it back, as a step must.
inline double seconds_per_streamed_number(std::size_t size) {
  std::vector<double> values(size + 8, 1.);
  return best_seconds({[&] { std::copy(values.begin() + 8, values.end(), values.begin()); }}, 5).front() /
         static_cast<double>(size);
}

} // namespace holistic::benchmarks
