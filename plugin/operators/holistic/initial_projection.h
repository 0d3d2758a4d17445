#pragma once

#include "operators/holistic/shock_blend.h"

namespace holistic {

/// The amplitudes of what the manifold leaves of the initial field. It acts as an impulse of forcing, and is
/// the memories' start. Single precision is ample for a remainder, and halves an unforced run's memory.
struct Remainder {
  double time = 0;
  Window window{};
  /// By amplitude; empty if there is none.
  std::vector<std::vector<float>> amplitudes{};

  /// Copies the window of `to`, which must lie within this one.
  void copy_to(Fields &to) const;
};

/// Finds the U for which the terms of g linear in the forcing give nothing for the impulse u(x) − v(U), so
/// that there is no initial slip. The remainder covers `window`, which holds the owned points. `blend` may be
/// null.
Remainder project_initial_field(const Model &model, ShockBlend *blend, const SpaceTimeFunction &field,
                                double t, Window owned, Window window, std::span<double> u);

/// Samples the field at the grid points, or averages it over the cells.
void sample_initial_field(const Model &model, const SpaceTimeFunction &field, double t, Window owned,
                          std::span<double> u);

} // namespace holistic
