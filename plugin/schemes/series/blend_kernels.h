#pragma once

#include "kernels/isa.h"

namespace holistic {

/// Sets shares[i] from the largest |reynolds| within `reach` ≥ 2 cells of face i: one up to `low`, and zero
/// from `high`. Cells beyond the nearest four have small weights in the flux, and count half.
template <Isa>
void series_shares_of(const double *reynolds, int reach, double low, double high, double *shares,
                      std::size_t n_faces);

/// Moves each flux towards its fallback, by what its share lacks. At no share the flux may be non-finite.
template <Isa>
void blend_fluxes(const double *shares, const double *fallback, double *fluxes, std::size_t n_faces);

} // namespace holistic
