#pragma once

#include "kernels/isa.h"

#include <cstddef>

namespace holistic {

// Neither of these writes past its ends, and a value does not depend on its place in a line.

/// out[r][i] = scale Σ_k weights[k] in[r][offsets[k] + i], for r < n_lines and i < size; or that is added to
/// it. `in` is padded.
struct LineSums {
  const double *weights;
  const std::ptrdiff_t *offsets;
  std::size_t n_taps;
  double scale;
  bool adds;
  const double *in;
  double *out;
  std::size_t size;
  std::size_t n_lines = 1;
  std::ptrdiff_t in_stride = 0;
  std::ptrdiff_t out_stride = 0;
};

template <Isa>
void sum_lines(const LineSums &sums);

/// out = base + scale term. Nothing need be padded, and `out` may be `base`.
template <Isa>
void add_multiple(const double *base, double scale, const double *term, double *out, std::size_t size);

} // namespace holistic
