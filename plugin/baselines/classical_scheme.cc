#include "baselines/classical_scheme.h"

#include "data/line/sources.h"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace holistic {

namespace {

std::size_t n_forcing_fields_for(const LineProblem &problem) {
  return !problem.forcing ? 0 : as_constant(problem.pde.forcing_factor) ? 1 : 2;
}

/// The largest eigenvalue of −u_xx beside an end, by power iteration. A one-sided stencil can have a faster
/// mode than any in the interior.
double fastest_decay_at(const DomainEnd &end, const CentredStencil &stencil) {
  constexpr std::int64_t n_points = 16;
  std::array<double, 4 * n_points> state{}, image{};
  double *u = state.data() + 2 * n_points;
  double *rate = image.data() + 2 * n_points;
  u[end.inward] = 1;
  double norm = 0;
  for (int iteration = 0; iteration < 100; ++iteration) {
    for (std::int64_t depth = -stencil.radius; depth <= 0; ++depth)
      if (end.decides(end.point_at(depth)))
        u[end.inward * depth] = end.value(end.combination(end.point_at(depth)), 0, u);
    for (std::int64_t depth = end.is_pinned() ? 1 : 0; depth < n_points; ++depth) {
      const std::int64_t i = end.inward * depth;
      rate[i] = 0;
      for (int k = 1; k <= stencil.radius; ++k)
        rate[i] += stencil.second[k - 1] * (u[i - k] + u[i + k] - 2 * u[i]);
    }
    norm = std::sqrt(std::inner_product(image.begin(), image.end(), image.begin(), 0.));
    std::transform(image.begin(), image.end(), state.begin(), [norm](double value) { return value / norm; });
  }
  return norm;
}

} // namespace

CentredStencil centred_stencil(int order, double spacing) {
  CentredStencil stencil{.radius = order / 2, .first = {}, .second = {}};
  // The first derivative's weights are ±(r!)² / k (r − k)! (r + k)!.
  double ratio = -1;
  for (int k = 1; k <= stencil.radius; ++k) {
    ratio *= -static_cast<double>(stencil.radius - k + 1) / (stencil.radius + k);
    stencil.first[k - 1] = ratio / (k * spacing);
    stencil.second[k - 1] = 2 * ratio / (k * k * spacing * spacing);
  }
  return stencil;
}

// An end's own point must see every unknown of the ghosts' polynomial, hence the wider radius there.
ClassicalScheme::ClassicalScheme(const LineProblem &problem, const Design &design)
    : StencilScheme(problem, design.form,
                    problem.domain.periodic() ? design.reach : std::max(design.reach, design.order),
                    n_forcing_fields_for(problem)),
      ends(problem.domain, design.form, design.order, design.reach), design(design),
      constant_factor(as_constant(problem.pde.forcing_factor)), forcing_factor(problem.pde.forcing_factor),
      factor_values(1, {0, max_block_size}) {
  const CentredStencil stencil = centred_stencil(design.order, problem.domain.spacing());
  fastest_decay = 4 * (stencil.second[0] + stencil.second[2]);
  for (const DomainEnd &end : ends)
    fastest_decay = std::max(fastest_decay, fastest_decay_at(end, stencil));
}

SourcePointer ClassicalScheme::forcing() const {
  return scaled_source(constant_factor.value_or(1), problem.forcing);
}

void ClassicalScheme::apply(const LineBlock &block, double *out) {
  apply_stencil(block, out);
  if (problem.forcing && !constant_factor) {
    const double *u = block.u;
    const double *psi = block.forcing.at(1, block.points.first);
    HOLISTIC_DISPATCH(isa, evaluate_terms)
    (forcing_factor.list(), u, u, u, block.points.size, factor_values[0]);
    for (std::size_t i = 0; i < block.points.size; ++i)
      out[i] += factor_values[0][i] * psi[i];
  }
  for (const DomainEnd &end : ends)
    if (end.is_pinned() && contains(block.points, end.point_at(0)))
      out[end.point_at(0) - block.points.first] = 0;
}

// The first field is added as it is, so a forcing that the field multiplies moves to the second.
void ClassicalScheme::compute_forcing(double t, Fields &fields) {
  project_forcing(t, fields);
  for (const DomainEnd &end : ends)
    if (end.is_pinned() && contains(fields.window(), end.point_at(0)))
      *fields.at(0, end.point_at(0)) = 0;
  if (!constant_factor) {
    std::copy_n(fields[0], fields.window().size, fields[1]);
    std::fill_n(fields[0], fields.window().size, 0.);
  }
}

void ClassicalScheme::impose_boundary_values(double t, std::span<double> u) const {
  for (const DomainEnd &end : ends)
    if (end.is_pinned() && contains(layout().owned, end.point_at(0)))
      u[static_cast<std::size_t>(end.point_at(0) - layout().owned.first)] = end.condition.data(t);
}

void ClassicalScheme::start_from(const SpaceTimeFunction &field, double t, bool project,
                                 std::span<double> u) {
  const bool keeps_mass = design.form == Form::grid_value && project && !problem.pde.lattice &&
                          is_narrow(field, problem.domain, t, true);
  const Functional unknown = design.form == Form::finite_volume ? Functional::cell_average()
                             : keeps_mass                       ? Functional::hat_average()
                                                                : Functional::value_at(0);
  Fields values(1, layout().owned);
  function_source(field)->project({problem.domain, layout().owned, {unknown}})->evaluate(t, values);
  for (const DomainEnd &end : ends)
    if (keeps_mass && contains(layout().owned, end.point_at(0)))
      *values.at(0, end.point_at(0)) *= 2; // Half of the hat lies outside.
  std::copy_n(values[0], u.size(), u.begin());
  impose_boundary_values(t, u);
}

SpectralBounds ClassicalScheme::spectral_bounds(double t, std::span<const double> u) {
  const CoefficientBounds bounds = monitor.bounds(t, u);
  const double crossing_rate = bounds.speed / problem.domain.spacing();
  return {.decay = bounds.diffusivity * fastest_decay + bounds.reaction_rate +
                   crossing_rate * design.upwind_damping,
          .oscillation = crossing_rate * design.advection_bound,
          .coefficients = bounds};
}

void ClassicalScheme::linear_part(std::span<const double> u, std::span<double> rows) {
  const FieldPolynomial diffusion = diffusivity(problem.pde);
  const CentredStencil stencil = centred_stencil(design.order, problem.domain.spacing());
  std::fill(rows.begin(), rows.end(), 0.);
  for (std::size_t i = 0; i < u.size(); ++i) {
    const std::int64_t point = layout().owned.first + static_cast<std::int64_t>(i);
    double *diagonal = &rows[i * static_cast<std::size_t>(2 * radius + 1)] + radius;
    const auto deciding_end = [&](std::int64_t column) {
      return std::find_if(ends.begin(), ends.end(),
                          [column](const DomainEnd &end) { return end.decides(column); });
    };
    const auto add = [&](std::int64_t column, double entry) {
      const auto end = deciding_end(column);
      if (end == ends.end())
        diagonal[column - point] += entry;
      else
        for (std::int64_t depth = 0; const double weight : end->combination(column).weights)
          diagonal[end->point_at(depth++) - point] += entry * weight;
    };
    const double coefficient = deciding_end(point) == ends.end() ? holistic::evaluate(diffusion, u[i]) : 0;
    for (int k = 1; k <= stencil.radius; ++k) {
      add(point - k, coefficient * stencil.second[k - 1]);
      add(point + k, coefficient * stencil.second[k - 1]);
      add(point, -2 * coefficient * stencil.second[k - 1]);
    }
  }
}

void ClassicalScheme::report(double t, std::span<const double> u, std::span<double> field,
                             std::span<double> amplitude) {
  std::copy(u.begin(), u.end(), field.begin());
  impose_boundary_values(t, field);
  std::copy(field.begin(), field.end(), amplitude.begin());
}

void ClassicalScheme::reconstruct(double t, std::span<const double> u, std::span<const double> fractions,
                                  std::span<double> values) {
  auto value = values.begin();
  for_each_block(t, u, [&](const LineBlock &block) {
    const double *state = ends.with_ghosts(block);
    for (std::size_t i = 0; i < block.points.size; ++i)
      for (const double fraction : fractions)
        *value++ = interpolate(state + i, fraction);
  });
}

} // namespace holistic
