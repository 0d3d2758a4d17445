#pragma once

#include "data/line/source.h"

#include <complex>

namespace holistic {

/// The functional's value for exp(iκξ), accurate to rounding for any κ.
std::complex<double> fourier_symbol(const Functional &functional, double kappa);

/// Evaluates fields that respond linearly to waves. Field f at point j is
///     Σ_w a_w Im[responses[f][w] exp i(k_w X_j + ω_w t + phase_w)],
/// where j is wrapped on a periodic domain.
std::unique_ptr<ProjectedSource>
make_wave_bank(const Domain &domain, Window window, const std::vector<Wave> &waves,
               const std::vector<std::vector<std::complex<double>>> &responses);

} // namespace holistic
