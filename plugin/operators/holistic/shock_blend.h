#pragma once

#include "kernels/kernel.h"
#include "operators/baselines/weno5_flux.h"
#include "operators/holistic/model.h"

namespace holistic {

/// Replaces the closure's flux by WENO5's where the cell Reynolds number is too high for the series. Faces
/// are numbered like the cells to their right, and `u` is the state from the first face's cell on, padded.
class ShockBlend {
public:
  static constexpr int radius = Weno5Flux::radius;

  explicit ShockBlend(const Model &model);

  /// Whether no face needs the blend while the state stays in this range.
  bool is_idle(const std::array<double, 2> &range) const {
    return safe[0] <= range[0] && range[1] <= safe[1];
  }

  void apply(double t, Window faces, const double *u, double *fluxes);

  /// The series' share of each face's flux.
  void series_shares(double t, Window faces, const double *u, double *shares);
  /// The same for a uniform state.
  double series_share(double u);

private:
  bool is_idle(const double *u, std::size_t n_faces) const;
  const double *with_ghost_cells(double t, Window faces, const double *u);
  void shares_of_cells(const double *u, std::size_t n_faces, double *shares);

  const Model &model;
  /// The cells to each side of a face that decide its share.
  int reach;
  Isa isa = active_isa();
  Kernel reynolds_number;
  Weno5Flux fallback;
  std::array<double, 2> safe;
  /// Whether the diffusion is so weak that the series has no use.
  bool inviscid;
  AlignedVector ghosted;
  AlignedVector reynolds;
};

} // namespace holistic
