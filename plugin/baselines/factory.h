#pragma once

// The schemes to beat. Each function is collective, and throws InputError on every rank.

#include "baselines/kernels.h"
#include "schemes/line/line_scheme.h"
#include "tensor/box_scheme.h"

namespace holistic {

struct FiniteDifferenceOptions {
  /// 2, 4 or 6.
  int order = 2;
  /// Whether the forcing is averaged with the hat function, in place of being sampled. One that has a
  /// switch or a peak between the grid points always is.
  bool hat_weighted = false;
};

/// Centred differences of grid values. A quadratic flux is differenced as such, and so conserved.
std::unique_ptr<LineScheme> make_finite_difference_scheme(const LineProblem &problem,
                                                          const FiniteDifferenceOptions &options = {});

/// Finite volumes with the flux of Weno5Flux. The equation must have a flux.
std::unique_ptr<LineScheme> make_weno5_scheme(const LineProblem &problem,
                                              WenoWeights weights = WenoWeights::jiang_shu);

/// How FFTW chooses its algorithms. Those that it has timed are faster, but may differ from run to run, and
/// so may the last bits of the results.
enum class FourierPlans { estimated, measured };

/// Dealiased Fourier–Galerkin, on one rank and a periodic domain.
std::unique_ptr<Scheme> make_spectral_scheme(const Problem &problem,
                                             FourierPlans plans = FourierPlans::estimated);

/// Whether this build has FFTW, which that needs.
bool has_spectral_scheme();

/// Solves without the forcing's short waves, and adds φ/(iω − L(k)) to each frame for each of them. L(k) is
/// what the equation's derivatives do to the wave at the local state, such as −ν|k|² − ik·c. The domain must
/// be periodic.
std::unique_ptr<BoxScheme> make_post_processed_scheme(const Problem &problem, const SchemeMaker &make);

/// Each baseline as its constructions: that for a line, which is the faster, and that for any box.
using Constructions = std::vector<ConstructionPointer>;
Constructions finite_differences(const FiniteDifferenceOptions &options);
Constructions weno5(WenoWeights weights = WenoWeights::jiang_shu);
Constructions spectral(FourierPlans plans = FourierPlans::estimated);

} // namespace holistic
