#include "series/monotone_blend.h"

#include "kernels/stage_update.h"
#include "support/infinity.h"

namespace holistic {

namespace {

// The series starts to give way at these values, and has no share at one and a half times them.
constexpr double full_strain = 1.5;
constexpr double grid_value_reynolds = 6;
constexpr double finite_volume_reynolds = 5;
/// The greatest D over the least, less one, within the stencil.
constexpr double diffusivity_contrast = 1.5;
/// The second difference of D over D. Such roughness makes the series lose mass.
constexpr double diffusivity_roughness = 0.3;
/// r′H²/D.
constexpr double growth_rate = 2.5;
constexpr double decay_rate = 5;
/// Between D and the diffusivity at which memories decay.
constexpr double memory_mismatch = 4;

double share_at(double strain) {
  const double excess = std::clamp((strain - 1) / (full_strain - 1), 0., 1.);
  return std::isnan(excess) ? 0 : 1 - excess * excess * (3 - 2 * excess);
}

} // namespace

MonotoneBlend::MonotoneBlend(const Model &model)
    : model(model), fallback(model.problem.pde, model.problem.domain.spacing()),
      diffusivity_slope(partial_derivative(diffusivity(model.problem.pde), 0)),
      reach(std::max(model.width(), MonotoneScheme::radius)), skew(model.conservative() ? -1 : 0),
      ends(model.problem.domain, model.specification().form, 0, reach),
      has_unsteady_boundary(has_unsteady_wall(model.problem.domain)) {}

double MonotoneBlend::strain(const StateRange &range, bool near_boundary) const {
  const Coefficients &terms = model.coefficients;
  const double spacing = model.problem.domain.spacing();
  const Interval diffusivity = terms.diffusivity(range.value);
  const bool has_memories = model.problem.forcing || (near_boundary && has_unsteady_boundary);
  if (!(diffusivity.low > 0) || !std::isfinite(range.value.width()) ||
      (has_memories && model.reference_is_arbitrary))
    return infinity;
  const double time = spacing * spacing / diffusivity.low;
  const double reynolds = (terms.speed(range.value).magnitude() + terms.rest_speed(range)) * time / spacing;
  double most = std::max(reynolds / (model.conservative() ? finite_volume_reynolds : grid_value_reynolds),
                         (diffusivity.width() + 2 * terms.rest_diffusivity(range)) /
                             (diffusivity.low * diffusivity_contrast));
  most = std::max(most, diffusivity_slope(range.value).magnitude() * range.curvature * time /
                            diffusivity_roughness);
  // A linear reaction commutes with the diffusion, so the series for the two alone is exact.
  if (!terms.reaction_rate.is_constant() || model.problem.forcing || near_boundary) {
    const Interval rate = time * terms.reaction_rate(range.value);
    most = std::max({most, rate.high / growth_rate, -rate.low / decay_rate});
  }
  const double reference = spacing * spacing / model.time_unit;
  if (has_memories)
    most = std::max({most, diffusivity.high / (reference * memory_mismatch),
                     near_boundary ? reference / (diffusivity.low * memory_mismatch) : 0});
  return most;
}

bool MonotoneBlend::is_idle(const StateRange &range) const {
  return strain(range, !model.problem.domain.periodic()) <= 0.99;
}

StateRange MonotoneBlend::range_of(const double *first, std::size_t size) const {
  std::array values{infinity, -infinity};
  HOLISTIC_DISPATCH(isa, widen_range)(first, size, values.data());
  StateRange range{{values[0], values[1]}};
  if (model.coefficients.rest.empty() && model.coefficients.diffusivity.is_constant())
    return range;
  const double spacing = model.problem.domain.spacing();
  for (std::size_t i = 1; i < size; ++i) {
    range.slope = std::max(range.slope, std::abs(first[i] - first[i - 1]) / spacing);
    if (i > 1)
      range.curvature = std::max(range.curvature,
                                 std::abs(first[i] - 2 * first[i - 1] + first[i - 2]) / (spacing * spacing));
  }
  return range;
}

bool MonotoneBlend::is_near_boundary(Window sites) const {
  const Domain &domain = model.problem.domain;
  return !domain.periodic() &&
         (sites.first <= model.width() || sites.end() > domain.n_elements - model.width());
}

bool MonotoneBlend::find_shares(Window sites, const double *u, double *shares) const {
  const bool near_boundary = is_near_boundary(sites);
  const int width = model.width();
  const double most =
      strain(range_of(u - width, sites.size + static_cast<std::size_t>(2 * width + skew)), near_boundary);
  if (most <= 0.99)
    return false;
  if (sites.size == 1)
    return (*shares = share_at(most)) < 1;
  const std::size_t half = sites.size / 2;
  const bool any_before = find_shares({sites.first, half}, u, shares);
  return find_shares({sites.first + static_cast<std::int64_t>(half), sites.size - half}, u + half,
                     shares + half) ||
         any_before;
}

void MonotoneBlend::series_shares(double t, Window sites, const double *u, double *shares) {
  std::fill_n(shares, sites.size, 1.);
  const Domain &domain = model.problem.domain;
  const std::int64_t first = domain.periodic() ? sites.first : std::max<std::int64_t>(sites.first, 0);
  const std::int64_t end = domain.periodic() ? sites.end() : std::min(sites.end(), domain.n_elements + 1);
  const std::int64_t skipped = first - sites.first;
  if (first < end)
    find_shares({first, static_cast<std::size_t>(end - first)},
                ends.with_ghosts(t, {sites.first, sites.size + static_cast<std::size_t>(skew)}, u) + skipped,
                shares + skipped);
}

double MonotoneBlend::series_share(double u) {
  return share_at(strain({Interval::point(u)}, false));
}

double MonotoneBlend::fallback_at(double t, std::int64_t site, const double *u) const {
  const Domain &domain = model.problem.domain;
  if (domain.periodic() || (site > 0 && site < domain.n_elements))
    return model.conservative() ? fallback.flux(u) : fallback.rate(u);
  const std::size_t side = site == 0 ? 0 : 1;
  const int inwards = site == 0 ? 1 : -1;
  const double datum = *model.boundary_data(side, t);
  if (!model.conservative())
    return fallback.rate_at_end(u, inwards, datum / domain.spacing());
  const double cell = u[-static_cast<int>(side)];
  return model.condition(side).kind == BoundaryCondition::Kind::value
             ? fallback.flux_at_wall(cell, inwards, datum)
             : evaluate(*model.problem.pde.flux, cell - inwards * datum / 2, datum / domain.spacing());
}

const Fields &MonotoneBlend::hat_averages(double t, Window sites) {
  Averages &known = averages[{sites.first, sites.size}];
  if (!known.source) {
    known.source = model.problem.forcing->project({model.problem.domain, sites, {Functional::hat_average()}});
    known.values = Fields(1, sites);
  }
  if (known.time != t)
    known.source->evaluate(t, known.values);
  known.time = t;
  return known.values;
}

void MonotoneBlend::apply(double t, Window sites, const double *u, const double *forcing, double *out) {
  site_shares.resize(sites.size);
  series_shares(t, sites, u, site_shares.data());
  if (std::ranges::all_of(site_shares, [](double share) { return share == 1; }))
    return;
  u = ends.with_ghosts(t, {sites.first, sites.size + static_cast<std::size_t>(skew)}, u);
  const Domain &domain = model.problem.domain;
  for (std::size_t i = 0; i < sites.size; ++i) {
    const std::int64_t site = sites.first + static_cast<std::int64_t>(i);
    const double share = site_shares[i];
    if (share == 1 || model.is_prescribed(site))
      continue;
    double other = fallback_at(t, site, u + i);
    // The closure's forcing has side lobes, which would make new extremes.
    if (forcing) {
      const bool is_half = !domain.periodic() && (site == 0 || site == domain.n_elements);
      other += evaluate(model.problem.pde.forcing_factor, u[i]) * (is_half ? 2 : 1) *
                   hat_averages(t, sites)[0][i] -
               forcing[i];
    }
    out[i] = share > 0 ? other + share * (out[i] - other) : other;
  }
}

} // namespace holistic
