#pragma once

#include "support/functional.h"

#include <span>

namespace holistic {

/// Sets values[m] to the Legendre polynomial P_m(s).
void legendre_values(double s, std::span<double> values);

/// The integrals over [from, to] of the functional's weight times the first `n_moments` (at most 32) Legendre
/// polynomials of that range. Its points are left out.
std::vector<double> legendre_moments(const Functional &functional, double from, double to,
                                     std::size_t n_moments);

} // namespace holistic
