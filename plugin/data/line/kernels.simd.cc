#include "data/line/kernels.h"

#include "kernels/dense_product.h"

namespace holistic {

using namespace simd;

namespace {

Pack reversed(Pack pack) {
#if HOLISTIC_LANES == 8
  return __builtin_shufflevector(pack, pack, 7, 6, 5, 4, 3, 2, 1, 0);
#elif HOLISTIC_LANES == 4
  return __builtin_shufflevector(pack, pack, 3, 2, 1, 0);
#elif HOLISTIC_LANES == 2
  return __builtin_shufflevector(pack, pack, 1, 0);
#else
  return pack;
#endif
}

/// GCC would rather load a value again in each multiply-add, which then waits for the loads.
Pack load_once(const double *from) {
  Pack pack = load(from);
#ifdef HOLISTIC_AVX512
  asm("" : "+v"(pack));
#endif
  return pack;
}

void rotate_to_centre(const WaveBlock block) {
  const std::size_t n = block.n_padded;
  for (std::size_t field = 0; field < block.n_fields; ++field)
    for (std::size_t w = 0; w < block.n_waves; w += lanes) {
      const std::size_t at = 2 * n * field + w;
      const Pack real = load(block.coefficients + at);
      const Pack imaginary = load(block.coefficients + at + n);
      const Pack cosine = load(block.phasors + w);
      const Pack sine = load(block.phasors + w + n);
      store(block.scratch + at, real * cosine - imaginary * sine);
      store(block.scratch + at + n, real * sine + imaginary * cosine);
    }
}

// About the centre the cosines are even and the sines odd, so one pair of sums serves two points.
template <std::size_t n_fields>
void sum_fields(const WaveBlock block, std::size_t first_field) {
  constexpr std::size_t n_packs = 4;
  constexpr std::size_t half = wave_block_size / 2;
  const double *centred = block.scratch + 2 * block.n_padded * first_field;
  for (std::size_t i = 0; i < half; i += n_packs * lanes) {
    Pack sums[2][n_fields][n_packs] = {};
    for (std::size_t w = 0; w < block.n_waves; ++w) {
#pragma GCC unroll 2
      for (std::size_t odd = 0; odd < 2; ++odd)
#pragma GCC unroll 4
        for (std::size_t p = 0; p < n_packs; ++p) {
          const Pack entry = load_once(block.table + (2 * w + odd) * half + i + p * lanes);
#pragma GCC unroll 4
          for (std::size_t f = 0; f < n_fields; ++f)
            sums[odd][f][p] += centred[(2 * f + 1 - odd) * block.n_padded + w] * entry;
        }
    }
#pragma GCC unroll 4
    for (std::size_t f = 0; f < n_fields; ++f)
#pragma GCC unroll 4
      for (std::size_t p = 0; p < n_packs; ++p) {
        double *centre = block.out + (first_field + f) * block.out_stride + half;
        store(centre + i + p * lanes, sums[0][f][p] + sums[1][f][p]);
        store(centre - i - (p + 1) * lanes, reversed(sums[0][f][p] - sums[1][f][p]));
      }
  }
}

} // namespace

template <>
void multiply_rows<isa>(const RowProduct &given) {
  const RowProduct product = given;
  multiply_dense(
      product.n_out, product.n_in, product.size,
      [=](std::size_t r, std::size_t k) { return product.weights[r * product.n_in + k]; },
      [=](std::size_t k) { return product.in + k * product.in_stride; },
      [=](std::size_t r, std::size_t i, Pack sums) {
        double *to = product.out + r * product.out_stride + i;
        i + lanes <= product.size ? store(to, sums) : store_part(to, sums, product.size - i);
      });
}

template <>
void sum_waves<isa>(const WaveBlock &block) {
  rotate_to_centre(block);
  // Only AVX-512 has the registers for the sums of two fields.
  constexpr std::size_t together = isa == Isa::avx512 ? 2 : 1;
  std::size_t field = 0;
  for (; field + together <= block.n_fields; field += together)
    sum_fields<together>(block, field);
  if (field < block.n_fields)
    sum_fields<1>(block, field);
}

} // namespace holistic
