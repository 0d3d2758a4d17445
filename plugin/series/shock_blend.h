#pragma once

#include "baselines/domain_end.h"
#include "kernels/kernel.h"
#include "series/blend.h"
#include "series/front_flux.h"

namespace holistic {

/// For a conservation law with constant diffusion: replaces the closure's flux by FrontFlux where the cell
/// Reynolds number is too high for the series.
class ShockBlend final : public Blend {
public:
  explicit ShockBlend(const Model &model);

  int radius() const override { return std::max(reach, FrontFlux::radius); }
  bool is_idle(const StateRange &range) const override;
  void apply(double t, Window faces, const double *u, const double *forcing, double *fluxes) override;
  void series_shares(double t, Window faces, const double *u, double *shares) override;
  double series_share(double u) override;

private:
  bool is_idle(const double *u, std::size_t n_faces) const;
  void shares_of_cells(const double *u, std::size_t n_faces, bool at_jumps, double *shares);
  void shares_of_faces(Window faces, const double *u, double *shares);

  const Model &model;
  /// The cells to each side of a face that decide its share.
  int reach;
  /// Whether the series gives way early at a jump. The fallback is more accurate there, unless the forcing is
  /// finer than the grid: only the series knows the response to that.
  bool minds_jumps;
  Isa isa = active_isa();
  Kernel reynolds_number;
  FrontFlux fallback;
  /// The speed up to which the series has its full share.
  double safe_speed;
  /// Whether the diffusion is so weak that the series has no use.
  bool inviscid;
  /// Of degree 0. Those of the WENO5 scheme are up to ten times less accurate when a shock meets a wall.
  DomainEnds ends;
  AlignedVector reynolds;
};

} // namespace holistic
