#include "kernels/line_sums.h"

#include "kernels/simd.h"

#ifdef __AVX2__
#include <immintrin.h>
#endif

namespace holistic {
namespace {

using namespace simd;

#if defined(__AVX2__) && !defined(__AVX512F__)
__m256i first_lanes(std::size_t count) {
  return _mm256_cmpgt_epi64(_mm256_set1_epi64x(static_cast<long long>(count)),
                            _mm256_setr_epi64x(0, 1, 2, 3));
}
#endif

/// The compiler might fuse these in a whole vector and not in a part of one, which would round differently.
Pack multiply_add(Pack a, Pack b, Pack c) {
#ifdef __AVX512F__
  return _mm512_fmadd_pd(a, b, c);
#elif defined(__AVX2__)
  return _mm256_fmadd_pd(a, b, c);
#else
  return a * b + c;
#endif
}

/// The first `count` lanes, and zeros.
Pack load_part(const double *from, std::size_t count) {
#ifdef __AVX512F__
  return _mm512_maskz_loadu_pd(static_cast<__mmask8>((1U << count) - 1), from);
#elif defined(__AVX2__)
  return _mm256_maskload_pd(from, first_lanes(count));
#else
  double values[lanes] = {};
  for (std::size_t lane = 0; lane < lanes && lane < count; ++lane)
    values[lane] = from[lane];
  return load(values);
#endif
}

void store_part(double *to, Pack pack, std::size_t count) {
#ifdef __AVX512F__
  _mm512_mask_storeu_pd(to, static_cast<__mmask8>((1U << count) - 1), pack);
#elif defined(__AVX2__)
  _mm256_maskstore_pd(to, first_lanes(count), pack);
#else
  double values[lanes];
  store(values, pack);
  for (std::size_t lane = 0; lane < lanes && lane < count; ++lane)
    to[lane] = values[lane];
#endif
}

/// Sums `n_packs` vectors at once, which lie `in_step` and `out_step` apart and have `count` lanes each.
template <std::size_t n_packs>
[[gnu::always_inline]] inline void sum_packs(const LineSums &sums, const double *in, std::ptrdiff_t in_step,
                                             double *out, std::ptrdiff_t out_step, std::size_t count) {
  Pack totals[n_packs] = {};
  for (std::size_t tap = 0; tap < sums.n_taps; ++tap) {
    const double *from = in + sums.offsets[tap];
    const Pack weight = broadcast(sums.weights[tap]);
#pragma GCC unroll 8
    for (std::ptrdiff_t k = 0; k < std::ptrdiff_t{n_packs}; ++k)
      totals[k] = multiply_add(weight, load(from + k * in_step), totals[k]);
  }
  const Pack scale = broadcast(sums.scale);
  const bool adds = sums.adds;
#pragma GCC unroll 8
  for (std::ptrdiff_t k = 0; k < std::ptrdiff_t{n_packs}; ++k) {
    double *to = out + k * out_step;
    if (count == lanes)
      store(to, multiply_add(scale, totals[k], adds ? load(to) : Pack{}));
    else
      store_part(to, multiply_add(scale, totals[k], adds ? load_part(to, count) : Pack{}), count);
  }
}

/// Takes whole batches along every line, and returns the next point.
template <std::size_t n_packs>
std::size_t along_lines(const LineSums &sums, std::size_t first) {
  const std::size_t end = first + (sums.size - first) / (n_packs * lanes) * (n_packs * lanes);
  for (std::ptrdiff_t line = 0; end > first && line < static_cast<std::ptrdiff_t>(sums.n_lines); ++line)
    for (std::size_t i = first; i < end; i += n_packs * lanes)
      sum_packs<n_packs>(sums, sums.in + line * sums.in_stride + i, lanes,
                         sums.out + line * sums.out_stride + i, lanes, lanes);
  return end;
}

/// Takes one vector from each of several lines, and returns the next line.
template <std::size_t n_packs>
std::ptrdiff_t across_lines(const LineSums &sums, std::size_t first, std::ptrdiff_t line) {
  const std::size_t count = sums.size - first < lanes ? sums.size - first : lanes;
  for (; static_cast<std::size_t>(line) + n_packs <= sums.n_lines; line += std::ptrdiff_t{n_packs})
    sum_packs<n_packs>(sums, sums.in + line * sums.in_stride + first, sums.in_stride,
                       sums.out + line * sums.out_stride + first, sums.out_stride, count);
  return line;
}

} // namespace

template <>
void sum_lines<isa>(const LineSums &sums) {
  for (std::size_t first = along_lines<4>(sums, along_lines<8>(sums, 0)); first < sums.size; first += lanes)
    across_lines<1>(sums, first, across_lines<4>(sums, first, 0));
}

template <>
void add_multiple<isa>(const double *base, double scale, const double *term, double *out, std::size_t size) {
  const Pack factor = broadcast(scale);
  std::size_t i = 0;
  for (; i + lanes <= size; i += lanes)
    store(out + i, multiply_add(factor, load(term + i), load(base + i)));
  if (i < size)
    store_part(out + i, multiply_add(factor, load_part(term + i, size - i), load_part(base + i, size - i)),
               size - i);
}

} // namespace holistic
