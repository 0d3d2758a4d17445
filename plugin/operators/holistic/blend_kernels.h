#pragma once

#include "kernels/isa.h"

namespace holistic {

/// Sets shares[i] from the largest |reynolds| at i − 2, ..., i + 1: one up to `low`, and zero from `high`.
template <Isa>
void series_shares_of(const double *reynolds, double low, double high, double *shares, std::size_t n_faces);

/// Moves each flux towards its fallback, by what its share lacks. At no share the flux may be non-finite.
template <Isa>
void blend_fluxes(const double *shares, const double *fallback, double *fluxes, std::size_t n_faces);

} // namespace holistic
