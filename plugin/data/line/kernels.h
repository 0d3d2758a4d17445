#pragma once

#include "kernels/isa.h"

namespace holistic {

/// out[r][i] = Σ_k weights[r][k] in[k][i], for i < size. The rows of `in` are padded.
struct RowProduct {
  const double *weights;
  std::size_t n_out;
  std::size_t n_in;
  const double *in;
  std::size_t in_stride;
  double *out;
  std::size_t out_stride;
  std::size_t size;
};

template <Isa>
void multiply_rows(const RowProduct &product);

/// Waves are tabulated on blocks of this many points.
inline constexpr std::size_t wave_block_size = 128;

/// The sum of Im[c_fw p_w exp iθ_w s] over the waves w, for each field f, at the distances s from a block's
/// centre. A complex array holds `n_padded` real parts and then as many imaginary parts.
struct WaveBlock {
  std::size_t n_fields;
  std::size_t n_waves;
  std::size_t n_padded;
  /// The complex array c of each field, and the block's complex array p.
  const double *coefficients;
  const double *phasors;
  /// For each wave, cos θs and then sin θs at s = ½, 1½, ... over half a block.
  const double *table;
  /// Room for as much as `coefficients`.
  double *scratch;
  double *out;
  std::size_t out_stride;
};

template <Isa>
void sum_waves(const WaveBlock &block);

} // namespace holistic
