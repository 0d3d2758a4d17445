#pragma once

#include "baselines/weno5_flux.h"

#include <vector>

namespace holistic {

/// The numerical flux for F(u) − ν u_x at high cell Reynolds numbers. It is WENO5's, except beside a front,
/// where it is that of the equation's own travelling wave.
class FrontFlux {
public:
  static constexpr int radius = Weno5Flux::radius;

  /// The problem must have a flux, with this constant viscosity.
  FrontFlux(const LineProblem &problem, double viscosity);

  /// Sets out[i] to the flux through the left face of cell u[i]. Both arrays are padded. A value depends on
  /// its six cells alone, bit for bit.
  void operator()(const double *u, std::size_t n_faces, double *out) const;

  /// The flux through the left face of u[0], if that is a wall whose prescribed value the cells beyond it
  /// repeat. `inward` is 1 for a left wall and −1 for a right one.
  double at_wall(const double *u, int inward) const;

private:
  Weno5Flux advection;
  /// Of F, by rising powers.
  std::vector<double> coefficients;
  double diffusive_speed;
  Isa isa = active_isa();
};

} // namespace holistic
