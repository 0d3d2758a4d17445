#pragma once

#include <holistic/equation.h>
#include <holistic/forcing.h>
#include <holistic/operator.h>

namespace holistic {

/// The usual schemes, to compare a closure with.
enum class Baseline {
  finite_difference, ///< Centred differences of grid values. For LatticeBurgers, the lattice on the grid's
                     ///< points.
  weno5,             ///< Cell averages with fifth-order WENO advection, for an equation with a flux.
  spectral           ///< Dealiased Fourier modes, on one rank and a periodic domain, in a build with FFTW.
};

/// Chooses a baseline.
struct BaselineOptions {
  Baseline type = Baseline::finite_difference; ///< The scheme.
  int order = 2;                               ///< For finite differences: 2, 4 or 6.
  bool hat_weighted = false; ///< For finite differences, averages the forcing with the hat function.
};

/// A conventional discretisation behind the same interface as HolisticOperator, and tuned as well.
class BaselineOperator : public Operator {
public:
  /// Collective; throws InputError on every rank.
  BaselineOperator(const MacroGrid &grid, const Equation &equation, const Forcing &forcing = {},
                   const BaselineOptions &options = {});
};

} // namespace holistic
