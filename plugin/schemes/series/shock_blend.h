#pragma once

#include "kernels/kernel.h"
#include "schemes/baselines/domain_end.h"
#include "schemes/baselines/weno5_flux.h"
#include "schemes/series/blend.h"

namespace holistic {

/// For a conservation law with constant diffusion: replaces the closure's flux by WENO5's where the cell
/// Reynolds number is too high for the series.
class ShockBlend final : public Blend {
public:
  explicit ShockBlend(const Model &model);

  int radius() const override { return std::max(reach, Weno5Flux::radius); }
  bool is_idle(const StateRange &range) const override;
  void apply(double t, Window faces, const double *u, const double *forcing, double *fluxes) override;
  void series_shares(double t, Window faces, const double *u, double *shares) override;
  double series_share(double u) override;

private:
  bool is_idle(const double *u, std::size_t n_faces) const;
  void shares_of_cells(const double *u, std::size_t n_faces, double *shares);

  const Model &model;
  /// The cells to each side of a face that decide its share.
  int reach;
  Isa isa = active_isa();
  Kernel reynolds_number;
  Weno5Flux fallback;
  /// The speed up to which the series has its full share.
  double safe_speed;
  /// Whether the diffusion is so weak that the series has no use.
  bool inviscid;
  /// Of degree 0. Those of the WENO5 scheme are up to ten times less accurate when a shock meets a wall.
  DomainEnds ends;
  AlignedVector reynolds;
};

} // namespace holistic
