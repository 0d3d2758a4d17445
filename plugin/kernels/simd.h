#pragma once

// For `*.simd.cc` files only. They must not call inline functions from other headers, the standard library's
// included: the linker could keep the AVX-512 copy of one for the whole program.

#include "kernels/isa.h"

// Flags such as -march=native define the compiler's own macros for every width.
#if HOLISTIC_LANES == 8 && defined(__AVX512F__)
#define HOLISTIC_AVX512
#elif HOLISTIC_LANES == 4 && defined(__AVX2__)
#define HOLISTIC_AVX2
#endif

#if defined(HOLISTIC_AVX512) || defined(HOLISTIC_AVX2)
#include <immintrin.h>
#endif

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

#ifdef HOLISTIC_AVX2
static inline __m256i first_lanes(std::size_t count) {
  return _mm256_cmpgt_epi64(_mm256_set1_epi64x(static_cast<long long>(count)),
                            _mm256_setr_epi64x(0, 1, 2, 3));
}
#endif

/// The compiler might fuse these in a whole vector and not in a part of one, which would round differently.
static inline Pack multiply_add(Pack a, Pack b, Pack c) {
#ifdef HOLISTIC_AVX512
  return _mm512_fmadd_pd(a, b, c);
#elif defined(HOLISTIC_AVX2)
  return _mm256_fmadd_pd(a, b, c);
#else
  return a * b + c;
#endif
}

/// The first `count` lanes, and zeros.
static inline Pack load_part(const double *from, std::size_t count) {
#ifdef HOLISTIC_AVX512
  return _mm512_maskz_loadu_pd(static_cast<__mmask8>((1U << count) - 1), from);
#elif defined(HOLISTIC_AVX2)
  return _mm256_maskload_pd(from, first_lanes(count));
#else
  double values[lanes] = {};
  for (std::size_t lane = 0; lane < lanes && lane < count; ++lane)
    values[lane] = from[lane];
  return load(values);
#endif
}

static inline void store_part(double *to, Pack pack, std::size_t count) {
#ifdef HOLISTIC_AVX512
  _mm512_mask_storeu_pd(to, static_cast<__mmask8>((1U << count) - 1), pack);
#elif defined(HOLISTIC_AVX2)
  _mm256_maskstore_pd(to, first_lanes(count), pack);
#else
  double values[lanes];
  store(values, pack);
  for (std::size_t lane = 0; lane < lanes && lane < count; ++lane)
    to[lane] = values[lane];
#endif
}

/// The lanes of `low` and then those of `high`, from lane `first` on.
template <std::ptrdiff_t first>
static inline Pack shifted(Pack low, Pack high) {
#ifdef HOLISTIC_AVX512
  return _mm512_castsi512_pd(
      _mm512_maskz_alignr_epi64(0xff, _mm512_castpd_si512(high), _mm512_castpd_si512(low), first));
#else
  double values[2 * lanes];
  store(values, low);
  store(values + lanes, high);
  return load(values + first);
#endif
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

static inline double sum_of_lanes(Pack pack) {
#if HOLISTIC_LANES == 8
  return ((pack[0] + pack[4]) + (pack[2] + pack[6])) + ((pack[1] + pack[5]) + (pack[3] + pack[7]));
#elif HOLISTIC_LANES == 4
  return (pack[0] + pack[2]) + (pack[1] + pack[3]);
#elif HOLISTIC_LANES == 2
  return pack[0] + pack[1];
#else
  return pack;
#endif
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
