#pragma once

// Diffusion along oblique lines alone, as of heat along a magnetic field, keeps a jump across them for ever.
// Fluxes that are evaluated at different places do not quite cancel there, so the jump spreads and rings.

#include "problem/problem.h"

namespace holistic {

/// Whether a field's flux along some axis holds its gradient along another.
bool diffuses_obliquely(const Problem &problem, std::size_t field);

/// Nearly all of such a field's fluxes are evaluated together, at the grid points. This share stays between
/// them, where it damps the grid's shortest waves.
inline constexpr double share_at_midpoints = 1. / 256;

/// A flux along the axis that blurs the initial field over about an element, and has nearly faded by the
/// first frame.
Formula blurring_flux(const Problem &problem, std::size_t field, std::size_t axis);

} // namespace holistic
