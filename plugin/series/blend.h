#pragma once

#include "series/model.h"

namespace holistic {

/// Moves a closure's result towards a robust scheme's, wherever the series does not hold. Its *sites* are
/// grid points, or in finite-volume form faces, which are numbered like the cells to their right. `u` is the
/// state from the first site on, and extends by the radius to each side. Every array is padded.
class Blend {
public:
  virtual ~Blend() = default;

  /// The reach to each side, which is at least the closure's.
  virtual int radius() const = 0;
  /// Whether no site needs the blend while the state and the boundary values stay in this range.
  virtual bool is_idle(const StateRange &range) const = 0;

  /// Blends the rates or fluxes. In grid-value form the caller will add `forcing` to them, if it is given.
  virtual void apply(double t, Window sites, const double *u, const double *forcing, double *out) = 0;

  /// The series' share at each site.
  virtual void series_shares(double t, Window sites, const double *u, double *shares) = 0;
  /// The same for a uniform state, far from the boundaries.
  virtual double series_share(double u) = 0;
};

/// The blend that suits a model. It is null for a model that does not claim to be the PDE.
std::unique_ptr<Blend> make_blend(const Model &model);

} // namespace holistic
