#pragma once

// For `*.simd.cc` files only. They must not call inline functions from other headers, the standard library's
// included: the linker could keep the AVX-512 copy of one for the whole program.

#include "kernels/isa.h"

namespace holistic::simd {

constexpr Isa isa = Isa::HOLISTIC_ISA;
constexpr std::size_t lanes = HOLISTIC_LANES;

#if HOLISTIC_LANES == 1
using Pack = double;
#else
using Pack [[gnu::vector_size(sizeof(double) * lanes)]] = double;
#endif

static inline Pack load(const double *from) {
  Pack pack;
  __builtin_memcpy(&pack, from, sizeof pack);
  return pack;
}

static inline void store(double *to, Pack pack) {
  __builtin_memcpy(to, &pack, sizeof pack);
}

static inline Pack broadcast(double value) {
  return value - Pack{};
}

static inline Pack max(Pack a, Pack b) {
  return a > b ? a : b;
}

static inline Pack min(Pack a, Pack b) {
  return a < b ? a : b;
}

static inline Pack abs(Pack a) {
  return max(a, -a);
}

static inline double largest_lane(Pack pack) {
  double values[lanes];
  store(values, pack);
  double largest = values[0];
  for (const double value : values)
    largest = value > largest ? value : largest;
  return largest;
}

} // namespace holistic::simd
