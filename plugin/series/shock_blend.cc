#include "series/shock_blend.h"

#include "kernels/stage_update.h"
#include "series/blend_kernels.h"
#include "support/infinity.h"

#include <algorithm>
#include <cmath>
#include <numbers>

namespace holistic {

namespace {

/// A shock makes this many faces round it pay for the blend.
constexpr std::size_t run_length = 128;

/// Whether the forcing is known to have no wave shorter than four cells. The margin keeps rounding, and so
/// the units, from deciding for a wave of just that length.
bool grid_resolves_forcing(const LineProblem &problem) {
  if (!problem.forcing)
    return true;
  const std::optional<std::vector<Wave>> waves = problem.forcing->waves();
  return waves && std::ranges::all_of(*waves, [&](const Wave &wave) {
           return wave.amplitude == 0 ||
                  std::abs(wave.wavenumber) * problem.domain.spacing() < 0.501 * std::numbers::pi;
         });
}

Stencil reynolds_stencil(const Model &model) {
  const double scale = model.problem.domain.spacing() / model.coefficients.diffusivity(0);
  Stencil stencil{.outputs = std::vector<StencilPolynomial>(1)};
  for (const auto &[powers, coefficient] : advection_speed(model.problem.pde))
    add_term(stencil.outputs[0], std::vector<Operand>(static_cast<std::size_t>(powers[0])),
             {scale * coefficient});
  return stencil;
}

} // namespace

ShockBlend::ShockBlend(const Model &model)
    : model(model), reach(std::max(model.width(), 2)), minds_jumps(grid_resolves_forcing(model.problem)),
      reynolds_number(reynolds_stencil(model)), fallback(model.problem, model.coefficients.diffusivity(0)),
      safe_speed(0.99 * blend_start * model.coefficients.diffusivity(0) / model.problem.domain.spacing()),
      inviscid(model.coefficients.speed(model.problem.initial_range.value_or(Interval{1, 1})).magnitude() >
               1e20 * safe_speed),
      ends(model.problem.domain, Form::finite_volume, 0, radius()) {}

bool ShockBlend::is_idle(const StateRange &range) const {
  return !inviscid && model.coefficients.speed(range.value).magnitude() <= safe_speed;
}

bool ShockBlend::is_idle(const double *u, std::size_t n_faces) const {
  std::array range{infinity, -infinity};
  HOLISTIC_DISPATCH(isa, widen_range)(u - reach, Window{0, n_faces - 1}.widened(reach).size, range.data());
  return is_idle({{range[0], range[1]}});
}

void ShockBlend::shares_of_cells(const double *u, std::size_t n_faces, bool at_jumps, double *shares) {
  if (inviscid) {
    std::fill_n(shares, n_faces, 0.); // The series' own coefficients may overflow.
    return;
  }
  const std::size_t n_cells = Window{0, n_faces - 1}.widened(reach).size;
  reynolds.resize(std::max(reynolds.size(), n_cells + 2 * simd_padding));
  const double *input = u - reach;
  double *output = reynolds.data();
  reynolds_number(&input, &output, n_cells);
  HOLISTIC_DISPATCH(isa, series_shares_of)(output + reach, reach, at_jumps, shares, n_faces);
}

void ShockBlend::shares_of_faces(Window faces, const double *u, double *shares) {
  shares_of_cells(u, faces.size, minds_jumps, shares);
  // The closures of the edges know the layer at a wall better than the fallback does.
  for (const EdgeSite &site : model.edges)
    if (contains(faces, site.point)) {
      const std::size_t face = faces.offset_of(site.point);
      std::array<double, simd_padding> share{};
      shares_of_cells(u + face, 1, false, share.data());
      shares[face] = share[0];
    }
}

void ShockBlend::apply(double t, Window faces, const double *u, const double * /*forcing*/, double *fluxes) {
  u = ends.with_ghosts(t, {faces.first, faces.size - 1}, u);
  if (is_idle(u, faces.size))
    return;
  alignas(64) std::array<double, run_length> shares{};
  alignas(64) std::array<double, run_length> others{};
  for_each_chunk(faces, run_length, [&](Window run) {
    const std::size_t first = faces.offset_of(run.first);
    if (is_idle(u + first, run.size))
      return;
    shares_of_faces(run, u + first, shares.data());
    fallback(u + first, run.size, others.data());
    for (const DomainEnd &end : ends) {
      const std::int64_t wall = end.point_at(0) + (end.inward > 0 ? 0 : 1);
      if (end.condition.kind == BoundaryCondition::Kind::value && contains(run, wall))
        others[run.offset_of(wall)] = fallback.at_wall(u + faces.offset_of(wall), end.inward);
    }
    HOLISTIC_DISPATCH(isa, blend_fluxes)(shares.data(), others.data(), fluxes + first, run.size);
  });
}

void ShockBlend::series_shares(double t, Window faces, const double *u, double *shares) {
  shares_of_faces(faces, ends.with_ghosts(t, {faces.first, faces.size - 1}, u), shares);
}

double ShockBlend::series_share(double u) {
  std::array<double, 4 * simd_padding> cells{};
  std::array<double, simd_padding> share{};
  cells.fill(u);
  shares_of_cells(cells.data() + reach, 1, minds_jumps, share.data());
  return share[0];
}

} // namespace holistic
