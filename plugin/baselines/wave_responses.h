#pragma once

#include "kernels/isa.h"

namespace holistic {

/// The responses of waves along a line, where the medium changes from point to point:
///
///     out[i] += Σ_w Re(c_w exp(iθ_w i) / (d_w + Σ_j e_wj slopes[j][i])).
struct WaveResponses {
  std::size_t n_waves, n_slopes, size;
  /// For each wave, c, d and the e, each as its real and its imaginary part.
  const double *numbers;
  /// For each wave, a row of the cosines and one of the sines.
  const double *table;
  std::size_t table_stride;
  /// These are padded, as the table is.
  const double *const *slopes;
  double *out;
};

template <Isa>
void add_wave_responses(const WaveResponses &responses);

} // namespace holistic
