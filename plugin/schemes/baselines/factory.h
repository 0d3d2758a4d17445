#pragma once

// The schemes to beat. Each function is collective, and throws InputError on every rank.

#include "schemes/scheme.h"

namespace holistic {

struct FiniteDifferenceOptions {
  /// 2, 4 or 6.
  int order = 2;
  /// Whether the forcing is averaged with the hat function, in place of being sampled. One that has a
  /// switch or a peak between the grid points always is.
  bool hat_weighted = false;
};

/// Centred differences of grid values. A quadratic flux is differenced as such, and so conserved.
std::unique_ptr<Scheme> make_finite_difference_scheme(const Problem &problem,
                                                      const FiniteDifferenceOptions &options = {});

/// Finite volumes with the flux of Weno5Flux. The equation must have a flux.
std::unique_ptr<Scheme> make_weno5_scheme(const Problem &problem);

/// Dealiased Fourier–Galerkin, on one rank and a periodic domain.
std::unique_ptr<Scheme> make_spectral_scheme(const Problem &problem);
/// Whether this build has FFTW, which that needs.
bool has_spectral_scheme();

} // namespace holistic
