#pragma once

#include "baselines/polynomial_terms.h"
#include "schemes/line/line_scheme.h"

namespace holistic {

/// The numerical flux for F(u, u_x) from cell averages. Advection takes WENO5 states, with
/// Godunov's flux if F is quadratic and else the local Lax–Friedrichs one. Diffusion is centred.
class Weno5Flux {
public:
  /// A face reads this many cells to each side.
  static constexpr int radius = 3;

  /// The problem must have a flux.
  explicit Weno5Flux(const LineProblem &problem, WenoWeights weights = WenoWeights::jiang_shu);

  /// Sets out[i] to the flux through the left face of cell u[i]. Both arrays are padded. A value depends on
  /// its six cells alone, bit for bit.
  void operator()(const double *u, std::size_t n_faces, double *out) const;

private:
  WenoWeights weights;
  double inverse_spacing;
  double inverse_size;
  std::optional<QuadraticFlux> quadratic;
  PolynomialTerms advective, speed, diffusive;
  Isa isa = active_isa();
};

} // namespace holistic
