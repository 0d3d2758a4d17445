#include "series/linearisation.h"

#include "series/lowering/evolution.h"

#include <algorithm>
#include <cmath>
#include <complex>

namespace holistic {

namespace {

LoweredClosure lower_derivatives(const Model &model, const EdgeSite *site,
                                 const std::function<bool(Order)> &keep) {
  std::vector<Operand> unknowns;
  for (int offset = -model.width(); offset <= model.width(); ++offset)
    unknowns.push_back({state_input, offset});
  return {gradient(lower_rate(model, site, keep).stencil, unknowns), {}};
}

/// The u at which the first nonlinear term matches diffusion across an element. Rounding in this unit does
/// not depend on the user's.
double natural_size_of(const Model &model) {
  for (const auto &[powers, coefficient] : model.problem.pde.rhs)
    if (const int degree = powers[0] + powers[1] + powers[2]; degree > 1 && coefficient != 0)
      return std::pow(std::abs(coefficient) * model.time_unit /
                          std::pow(model.problem.domain.spacing(), powers[1] + 2 * powers[2]),
                      1. / (1 - degree));
  return 1;
}

/// WENO5's eigenvalues, which also bound the monotone scheme's. A shock selects its more damped, one-sided
/// stencils.
SpectralBounds fallback_bounds(const CoefficientBounds &terms, double spacing) {
  return {(16. / 3 * terms.diffusivity / spacing + 2.5 * terms.speed) / spacing + terms.reaction_rate,
          1.6 * terms.speed / spacing};
}

} // namespace

LoweredClosure lower_rate(const Model &model, const EdgeSite *site, const std::function<bool(Order)> &keep) {
  Lowering lowering = model.lowering(site);
  lowering.scale = (model.conservative() ? -model.problem.domain.spacing() : 1) / model.time_unit;
  LoweredClosure lowered = lower_evolution(
      model.specification(), summed(model.element(site).evolution, model.coupling, keep), lowering);
  if (!keep({0, 0, 1}))
    lowered.drives.clear();
  else if (model.conservative())
    lowered.drives.front().begin()->second = lowering.constants.front() / model.time_unit;
  return lowered;
}

Linearisation::Linearisation(const Model &model, Window owned, const std::string &name,
                             const std::function<bool(Order)> &keep)
    : model(model), natural_size(natural_size_of(model)),
      function(model, owned.widened(1), {name},
               [&](const EdgeSite *site) { return lower_derivatives(model, site, keep); }),
      derivatives(2 * static_cast<std::size_t>(model.width()) + 1, {0, StencilScheme::max_block_size + 1}) {}

double Linearisation::entry(std::size_t point, std::size_t next, int offset) const {
  const auto at = [&](std::size_t i, int s) {
    const int index = s + model.width();
    return std::abs(s) > model.width() ? 0 : derivatives[static_cast<std::size_t>(index)][i];
  };
  return model.conservative() ? (at(point, offset) - at(next, offset - 1)) / model.problem.domain.spacing()
                              : at(point, offset);
}

void Linearisation::fill_rows(const LineBlock &block, int bandwidth, double *rows) {
  const Window points{block.points.first, block.points.size + (model.conservative() ? 1 : 0)};
  function(block.time, points, block.u, block.forcing, pointers_at(derivatives, 0).data());
  for (std::size_t i = 0; i < block.points.size; ++i)
    for (int offset = -bandwidth; offset <= bandwidth; ++offset)
      *rows++ = entry(i, i + 1, offset);
}

SpectralBounds Linearisation::bounds_about(double u) {
  std::array<double, 2 * StencilScheme::max_radius + simd_padding> uniform{};
  uniform.fill(u);
  const std::array<const double *, first_forcing_input> inputs{uniform.data() + StencilScheme::max_radius};
  function.interior_kernel()(inputs.data(), pointers_at(derivatives, 0).data(), 1);

  std::array<double, 2 * StencilScheme::max_radius + 1> row{};
  const int width = model.width();
  for (int offset = -width; offset <= width; ++offset)
    row.begin()[offset + width] = entry(0, 0, offset);

  constexpr int n_angles = 12;
  static const std::complex<double> turn = std::polar(1., std::numbers::pi / n_angles);
  SpectralBounds bounds;
  std::complex<double> shift = 1;
  for (int i = 0; i <= n_angles; ++i, shift *= turn) {
    std::complex<double> eigenvalue = row.begin()[width];
    std::complex<double> power = 1;
    for (int offset = 1; offset <= width; ++offset) {
      power *= shift;
      eigenvalue += row.begin()[width + offset] * power + row.begin()[width - offset] * std::conj(power);
    }
    bounds = {std::max(bounds.decay, std::abs(eigenvalue.real())),
              std::max(bounds.oscillation, std::abs(eigenvalue.imag()))};
  }
  return bounds;
}

SpectralBounds Linearisation::spectral_bounds(const StateRange &range, Blend *blend) {
  // The range is rounded outwards by about 1%, so that most steps find their bounds ready. A diffusivity that
  // is not constant may vanish just outside it.
  const double size = range.value.magnitude() / natural_size;
  const double unit =
      natural_size *
      (size > 0 && std::isfinite(size) ? std::ldexp(1., std::max(std::ilogb(size) - 6, -900)) : 1);
  const Interval values =
      model.specification().diffusivity_degree > 0
          ? range.value
          : Interval{std::floor(range.value.low / unit) * unit, std::ceil(range.value.high / unit) * unit};
  if (!latest || latest->first != values)
    latest = {values, bounds_within(values, blend)};

  // A uniform state shows nothing of the terms in u_x². The series turns their speed c into a diffusion
  // c²H²/12D.
  SpectralBounds bounds = latest->second;
  const CoefficientBounds &terms = bounds.coefficients = model.coefficients.within(range);
  const double spacing = model.problem.domain.spacing();
  const double reynolds = terms.speed_over_diffusivity * spacing;
  bounds.decay += terms.speed_from_slopes / spacing * std::min(reynolds / 2, blend ? 4 : reynolds) +
                  6 * model.coefficients.rest_diffusivity(range) / (spacing * spacing) +
                  model.coefficients.forced_rate(range).magnitude();
  bounds.oscillation += 2 * terms.speed_from_slopes / spacing;
  return bounds;
}

SpectralBounds Linearisation::bounds_within(Interval range, Blend *blend) {
  const bool blends = blend && !blend->is_idle({range});
  // The blend is stiffest just where the series starts to give way, so that must not fall between samples.
  const int n_intervals = blends ? 32 : 4;
  SpectralBounds bounds;
  for (int i = 0; i <= n_intervals; ++i) {
    const double u = std::lerp(range.low, range.high, static_cast<double>(i) / n_intervals);
    const double share = blends ? blend->series_share(u) : 1;
    const SpectralBounds series = share > 0 ? bounds_about(u) : SpectralBounds();
    const SpectralBounds other = share < 1 ? fallback_bounds(model.coefficients.within({Interval::point(u)}),
                                                             model.problem.domain.spacing())
                                           : SpectralBounds();
    bounds = {std::max(bounds.decay, std::lerp(other.decay, series.decay, share)),
              std::max(bounds.oscillation, std::lerp(other.oscillation, series.oscillation, share))};
  }
  return bounds;
}

} // namespace holistic
