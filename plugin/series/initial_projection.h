#pragma once

#include "series/blend.h"

namespace holistic {

/// Finds the U for which the terms of g linear in the forcing give nothing for the impulse u(x) − v(U), so
/// that there is no initial slip. The remainder covers `window`, which holds the owned points. `blend` may be
/// null.
Remainder project_initial_field(const Model &model, Blend *blend, const SpaceTimeFunction &field, double t,
                                Window owned, Window window, std::span<double> u);

/// Samples the field at the grid points, or averages it over the cells.
void sample_initial_field(const Model &model, const SpaceTimeFunction &field, double t, Window owned,
                          std::span<double> u);

} // namespace holistic
