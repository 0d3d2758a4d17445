#pragma once

#include "grid/halo.h"
#include "grid/ranges.h"
#include "schemes/line/line_scheme.h"

namespace holistic {

/// Measures a scheme's states. Every method that takes one is collective.
class StateMonitor {
public:
  /// Slopes are taken between the middle unknowns of neighbouring points.
  StateMonitor(const LineProblem &problem, const Layout &layout);

  /// It holds the boundary data too. Slopes and curvatures are measured only if the equation's speeds depend
  /// on them, and are otherwise the most that the values allow.
  StateRange range(double t, std::span<const double> u);
  CoefficientBounds bounds(double t, std::span<const double> u) { return coefficients.within(range(t, u)); }

  /// The cell Reynolds number. Throws RunError on every rank, with the place and time, if the diffusivity is
  /// negative.
  Diagnostics diagnose(double t, std::span<const double> u);

  const Coefficients coefficients;

private:
  void measure_slopes(double t, std::span<const double> u, StateRange &range);
  Interval forcing_range(double t);
  void require_diffusion(double t, std::span<const double> u, Interval values) const;

  Layout layout;
  std::optional<Halo> halo;
  /// Null unless the field multiplies the forcing.
  std::unique_ptr<ProjectedSource> forcing;
  Fields forcing_values;
};

} // namespace holistic
