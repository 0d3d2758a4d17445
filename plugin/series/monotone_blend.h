#pragma once

#include "baselines/domain_end.h"
#include "series/blend.h"
#include "series/monotone_scheme.h"

namespace holistic {

/// Blends to MonotoneScheme. A closure is a series about constant diffusion, so it gives way where advection
/// or reaction outweighs that across an element, or where the diffusivity changes too much within its
/// stencil.
class MonotoneBlend final : public Blend {
public:
  explicit MonotoneBlend(const Model &model);

  int radius() const override { return reach; }
  bool is_idle(const StateRange &range) const override;
  void apply(double t, Window sites, const double *u, const double *forcing, double *out) override;
  void series_shares(double t, Window sites, const double *u, double *shares) override;
  double series_share(double u) override;

private:
  /// How far the series is from holding in this range. It has its full share up to 1. A narrower range never
  /// gives more, so a site's share does not depend on the runs in which it is judged.
  double strain(const StateRange &range, bool near_boundary) const;
  StateRange range_of(const double *first, std::size_t size) const;
  bool is_near_boundary(Window sites) const;
  /// Sets the shares that are not one, and returns whether there are any. `u` is continued past the
  /// boundaries.
  bool find_shares(Window sites, const double *u, double *shares) const;
  double fallback_at(double t, std::int64_t site, const double *u) const;
  const Fields &hat_averages(double t, Window sites);

  const Model &model;
  MonotoneScheme fallback;
  Univariate diffusivity_slope;
  int reach;
  /// The cells to the right of a site that it reads, less those to the left.
  int skew;
  Isa isa = active_isa();
  DomainEnds ends;
  bool has_unsteady_boundary;
  std::vector<double> site_shares;

  /// The forcing's hat averages on each window that has needed them.
  struct Averages {
    std::unique_ptr<ProjectedSource> source;
    Fields values;
    double time = std::numeric_limits<double>::quiet_NaN();
  };
  std::map<std::pair<std::int64_t, std::size_t>, Averages> averages;
};

} // namespace holistic
