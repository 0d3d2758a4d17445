#include "operators/holistic/shock_blend.h"

#include "operators/diagnostics.h"
#include "operators/holistic/blend_kernels.h"
#include "operators/stage_update.h"

#include <algorithm>
#include <cmath>

namespace holistic {

namespace {

/// The cell Reynolds numbers between which the blend goes from the series to WENO5.
constexpr double blend_start = 5;
constexpr double blend_end = 8.5;

/// A shock makes this many faces round it pay for the blend.
constexpr std::size_t run_length = 128;
constexpr double infinity = std::numeric_limits<double>::infinity();

StencilPolynomial in_state(const FieldPolynomial &polynomial, double scale,
                           std::vector<Operand> cofactors = {}) {
  StencilPolynomial result;
  for (const auto &[powers, coefficient] : polynomial) {
    std::vector<Operand> operands(static_cast<std::size_t>(powers[0]), Operand{});
    operands.insert(operands.end(), cofactors.begin(), cofactors.end());
    add_term(result, operands, {scale * coefficient});
  }
  return result;
}

Stencil reynolds_stencil(const Model &model) {
  const FieldPolynomial diffusion = diffusivity(model.problem.pde);
  const FieldPolynomial speed = advection_speed(model.problem.pde);
  const double spacing = model.problem.domain.spacing();
  Stencil stencil;
  stencil.outputs = {model.specification().diffusivity_degree == 0
                         ? in_state(speed, spacing / evaluate(diffusion, 0))
                         : in_state(speed, spacing, {stencil.add_temporary(in_state(diffusion, 1), true)})};
  return stencil;
}

/// A range round zero in which the cell Reynolds number is safely below the blend's start. It may be empty.
std::array<double, 2> safe_range(const Problem &problem) {
  const FieldPolynomial diffusion = diffusivity(problem.pde);
  const FieldPolynomial speed = advection_speed(problem.pde);
  const auto is_safe = [&](double u) {
    return std::abs(evaluate(speed, u)) * problem.domain.spacing() <=
           0.99 * blend_start * evaluate(diffusion, u);
  };
  if (!is_safe(0))
    return {infinity, -infinity};
  std::array<double, 2> range{};
  for (double &end : range)
    for (double u = &end == range.data() ? -1e-20 : 1e-20; std::abs(u) < 1e20 && is_safe(u);) {
      end = u;
      u *= 1.01;
    }
  return range;
}

} // namespace

ShockBlend::ShockBlend(const Model &model)
    : model(model), reach(std::max(model.width(), 2)), reynolds_number(reynolds_stencil(model)),
      fallback(*model.problem.pde.flux, model.problem.domain.spacing()), safe(safe_range(model.problem)),
      inviscid(coefficient_bounds(model.problem.pde, {1, 1}).speed_over_diffusivity *
                   model.problem.domain.spacing() >
               1e20) {
  if (inviscid)
    safe = {infinity, -infinity};
}

bool ShockBlend::is_idle(const double *u, std::size_t n_faces) const {
  std::array range{infinity, -infinity};
  HOLISTIC_DISPATCH(isa, widen_range)(u - reach, Window{0, n_faces - 1}.widened(reach).size, range.data());
  return is_idle(range);
}

// Beyond a prescribed value the state is that value, so the upwind flux decides whether it flows in.
const double *ShockBlend::with_ghost_cells(double t, Window faces, const double *u) {
  const Domain &domain = model.problem.domain;
  const int margin = std::max(reach, radius);
  const Window cells = Window{faces.first, faces.size - 1}.widened(margin);
  if (domain.periodic() || (cells.first >= 0 && cells.end() <= domain.n_elements))
    return u;
  ghosted.assign(u - margin, u - margin + cells.size);
  ghosted.resize(cells.size + simd_padding);
  for (std::int64_t cell = cells.first; cell < cells.end(); ++cell) {
    const std::int64_t inside = std::clamp<std::int64_t>(cell, 0, domain.n_elements - 1);
    if (inside == cell || inside < cells.first || inside >= cells.end())
      continue;
    const BoundaryCondition &condition = cell < 0 ? domain.boundaries->left : domain.boundaries->right;
    const double datum = *model.boundary_data(cell < 0 ? 0 : 1, t);
    ghosted[static_cast<std::size_t>(cell - cells.first)] =
        condition.kind == BoundaryCondition::Kind::value
            ? datum
            : u[inside - faces.first] + static_cast<double>(cell - inside) * datum;
  }
  return ghosted.data() + margin;
}

void ShockBlend::shares_of_cells(const double *u, std::size_t n_faces, double *shares) {
  if (inviscid) {
    std::fill_n(shares, n_faces, 0.); // The series' own coefficients may overflow.
    return;
  }
  const std::size_t n_cells = Window{0, n_faces - 1}.widened(reach).size;
  reynolds.resize(std::max(reynolds.size(), n_cells + 2 * simd_padding));
  const double *input = u - reach;
  double *output = reynolds.data();
  reynolds_number(&input, &output, n_cells);
  HOLISTIC_DISPATCH(isa, series_shares_of)(output + reach, reach, blend_start, blend_end, shares, n_faces);
}

void ShockBlend::apply(double t, Window faces, const double *u, double *fluxes) {
  u = with_ghost_cells(t, faces, u);
  if (is_idle(u, faces.size))
    return;
  alignas(64) std::array<double, run_length> shares{};
  alignas(64) std::array<double, run_length> others{};
  for (std::size_t first = 0; first < faces.size; first += run_length) {
    const std::size_t size = std::min(run_length, faces.size - first);
    if (is_idle(u + first, size))
      continue;
    shares_of_cells(u + first, size, shares.data());
    fallback(u + first, size, others.data());
    HOLISTIC_DISPATCH(isa, blend_fluxes)(shares.data(), others.data(), fluxes + first, size);
  }
}

void ShockBlend::series_shares(double t, Window faces, const double *u, double *shares) {
  shares_of_cells(with_ghost_cells(t, faces, u), faces.size, shares);
}

double ShockBlend::series_share(double u) {
  std::array<double, 4 * simd_padding> cells{};
  std::array<double, simd_padding> share{};
  cells.fill(u);
  shares_of_cells(cells.data() + reach, 1, share.data());
  return share[0];
}

} // namespace holistic
