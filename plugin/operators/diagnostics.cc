#include "operators/diagnostics.h"

#include "operators/stage_update.h"

#include <holistic/errors.h>

#include <fmt/core.h>

#include <cmath>
#include <numeric>

namespace holistic {

namespace {

constexpr double infinity = std::numeric_limits<double>::infinity();

void require_positive_diffusivity(const Pde &pde, const Layout &layout, double t, std::span<const double> u) {
  const FieldPolynomial diffusion = diffusivity(pde);
  if (diffusion.size() == 1 && diffusion.contains({0, 0, 0}))
    return;
  double place = infinity;
  for (std::size_t i = 0; i < u.size() && place == infinity; ++i)
    if (evaluate(diffusion, u[i]) <= 0)
      place =
          layout.position(layout.owned.first + static_cast<std::int64_t>(i / (u.size() / layout.owned.size)));
  MPI_Allreduce(MPI_IN_PLACE, &place, 1, MPI_DOUBLE, MPI_MIN, layout.communicator);
  if (place < infinity)
    throw RunError(fmt::format("the diffusivity D(u) is no longer positive at x = {:g}, t = {:g}", place, t));
}

} // namespace

std::array<double, 2> global_range(std::span<const double> values, MPI_Comm communicator) {
  std::array<double, 2> range{infinity, -infinity};
  HOLISTIC_DISPATCH(active_isa(), widen_range)(values.data(), values.size(), range.data());
  range[0] = -range[0];
  MPI_Allreduce(MPI_IN_PLACE, range.data(), 2, MPI_DOUBLE, MPI_MAX, communicator);
  return {-range[0], range[1]};
}

CoefficientBounds coefficient_bounds(const Pde &pde, const std::array<double, 2> &range) {
  const FieldPolynomial diffusion = diffusivity(pde);
  const FieldPolynomial speed = advection_speed(pde);
  const FieldPolynomial reaction_rate = partial_derivative(pde.rhs, 0);
  constexpr int n_intervals = 8;
  CoefficientBounds bounds;
  for (int i = 0; i <= n_intervals; ++i) {
    const double u = std::lerp(range[0], range[1], static_cast<double>(i) / n_intervals);
    const double d = evaluate(diffusion, u);
    const double c = std::abs(evaluate(speed, u));
    bounds.least_diffusivity = std::min(bounds.least_diffusivity, d);
    bounds.diffusivity = std::max(bounds.diffusivity, d);
    bounds.speed = std::max(bounds.speed, c);
    bounds.reaction_rate = std::max(bounds.reaction_rate, std::abs(evaluate(reaction_rate, u)));
    bounds.speed_over_diffusivity = std::max(bounds.speed_over_diffusivity, c / d);
  }
  return bounds;
}

Diagnostics diagnose_state(const Pde &pde, const Layout &layout, double t, std::span<const double> u) {
  require_positive_diffusivity(pde, layout, t, u);
  const CoefficientBounds bounds = coefficient_bounds(pde, global_range(u, layout.communicator));
  return {.cell_reynolds = bounds.speed_over_diffusivity * layout.domain.spacing()};
}

} // namespace holistic
