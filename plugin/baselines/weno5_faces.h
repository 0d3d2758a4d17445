#pragma once

#include "baselines/domain_end.h"
#include "baselines/weno5_flux.h"

namespace holistic {

/// The fluxes of Weno5Flux on a finite-volume grid, with its boundary conditions.
class Weno5Faces {
public:
  /// The order of the centred diffusion.
  static constexpr int diffusion_order = 4;

  /// The equation must have a flux.
  Weno5Faces(const LineProblem &problem, const Layout &layout, WenoWeights weights);

  /// Sets out[i] to the flux through the left face of each cell of the block, and one more for the last right
  /// face. It reads Weno5Flux::radius cells to each side, and near an end also that end's four cells.
  void operator()(const LineBlock &block, double *out);

private:
  double boundary_flux(const DomainEnd &end, double t, const double *cell) const;

  double spacing;
  FieldPolynomial flux, speed, diffusion;
  Weno5Flux interior;
  DomainEnds ends;
};

} // namespace holistic
