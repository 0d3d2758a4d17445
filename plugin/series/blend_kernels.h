#pragma once

#include "kernels/isa.h"

namespace holistic {

/// The cell Reynolds numbers between which the series gives way to the fallback.
inline constexpr double blend_start = 5;
inline constexpr double blend_end = 8.5;

/// Sets shares[i] from the largest |reynolds| within `reach` ≥ 2 cells of face i. Cells beyond the nearest
/// four have small weights in the flux, and count half. With `minds_jumps` the share falls sooner near a
/// jump, but it is always one up to `blend_start`.
template <Isa>
void series_shares_of(const double *reynolds, int reach, bool minds_jumps, double *shares,
                      std::size_t n_faces);

/// Moves each flux towards its fallback, by what its share lacks. At no share the flux may be non-finite.
template <Isa>
void blend_fluxes(const double *shares, const double *fallback, double *fluxes, std::size_t n_faces);

/// The flux F(u) − ν u_x, on cells of width H.
struct ViscousLaw {
  /// Of F, from the constant up to this degree.
  const double *coefficients;
  int degree;
  /// ν/H.
  double diffusive_speed;
};

/// Takes numerical fluxes for F alone, through the left face of each cell u[i]. Adds the diffusion, and moves
/// those beside a front to the flux of the travelling wave. Both arrays are padded.
template <Isa>
void add_diffusion_and_fronts(const ViscousLaw &law, const double *u, std::size_t n_faces, double *fluxes);

} // namespace holistic
