#pragma once

#include "schemes/line/stencil_scheme.h"
#include "series/blend.h"
#include "series/closure_function.h"

namespace holistic {

/// g in physical units, or in finite-volume form the flux, with the orders that `keep` accepts.
LoweredClosure lower_rate(const Model &model, const EdgeSite *site, const std::function<bool(Order)> &keep);

/// The exact derivatives of those orders of g by the unknowns.
class Linearisation {
public:
  /// It reads the drives of lower_rate() with the same orders. `name` tells which those are.
  Linearisation(const Model &model, Window owned, const std::string &name,
                const std::function<bool(Order)> &keep);

  /// Fills the block's rows of a band that reaches `bandwidth` to each side. `rows` starts at its first.
  void fill_rows(const LineBlock &block, int bandwidth, double *rows);

  /// Bounds on the spectrum of the states in the range. `blend` may be null.
  SpectralBounds spectral_bounds(const StateRange &range, Blend *blend);

private:
  /// The row's entry for an offset, from the derivatives at this point and, for fluxes, the next.
  double entry(std::size_t point, std::size_t next, int offset) const;
  SpectralBounds bounds_about(double u);
  SpectralBounds bounds_within(Interval range, Blend *blend);

  const Model &model;
  double natural_size;
  ClosureFunction function;
  /// By the offset of the unknown, from −width on.
  Fields derivatives;
  std::optional<std::pair<Interval, SpectralBounds>> latest;
};

} // namespace holistic
