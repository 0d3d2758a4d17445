#include "tensor/subgrid_diffusion.h"

#include <algorithm>
#include <cmath>
#include <functional>

namespace holistic {

namespace {

/// In units of H²/ν. What is left of K then adds up to less than 1e-3 of φ H²/ν.
constexpr double longest_time = 2;

} // namespace

bool has_plain_diffusion(std::size_t field, const std::vector<Coupling> &couplings, const RestState &rest) {
  std::size_t n_axes = 0;
  for (const Coupling &coupling : couplings) {
    if (coupling.field != field || !coupling.is_own())
      continue;
    // Diffusion along directions that turn, as along lines of force, is far from any along the axes.
    if (coupling.order() > 2 || (coupling.order() == 2 && std::ranges::max(coupling.of.orders) == 1 &&
                                 coupling.value.depends_on_position()))
      return false;
    if (const double value = rest.value_of(coupling.value);
        std::ranges::count(coupling.of.orders, 2) == 1 && value > 0 && std::isfinite(value))
      ++n_axes;
  }
  return n_axes == rest.axes.size();
}

SubgridDiffusion::SubgridDiffusion(std::size_t field, const std::vector<Coupling> &couplings,
                                   const RestState &rest, const TensorGrid &grid, const HeldWalls &walls)
    : field(field), grid(grid), walls(walls), rates(grid.dimension()),
      is_plain(has_plain_diffusion(field, couplings, rest)) {
  for (const Coupling &coupling : couplings) {
    if (coupling.field != field || !coupling.is_own() || coupling.wall)
      continue;
    const double value = rest.value_of(coupling.value);

    if (coupling.order() == 0 && value < 0 && std::isfinite(value))
      reaction = value;
    for (std::size_t axis = 0; axis < grid.dimension(); ++axis)
      if (coupling.is_own(axis, 2))
        rates[axis] = value / std::pow(grid.axes[axis].spacing(), 2);
  }
}

double SubgridDiffusion::decay_of(const Roughness &radians) const {
  double sum = -reaction;
  for (std::size_t axis = 0; axis < rates.size(); ++axis)
    sum += rates[axis] * radians[axis] * radians[axis];
  return sum;
}

double SubgridDiffusion::departure(std::size_t axis, Interval diffusivities) const {
  return (1 / (rates[axis] * std::pow(grid.axes[axis].spacing(), 2)) * diffusivities - Interval::point(1))
      .magnitude();
}

double SubgridDiffusion::lifetime() const {
  return longest_time / std::ranges::min(rates);
}

std::vector<double> SubgridDiffusion::lags(const Roughness &radians) const {
  Roughness finest{};
  std::ranges::transform(moment_counts(radians), finest.begin(),
                         [](std::size_t n) { return 2. * double(n); });
  std::vector<double> all{lifetime()};
  while (all.back() * decay_of(finest) > 0.2 && all.size() < 40)
    all.push_back(all.back() / 2);
  std::ranges::reverse(all);
  return all;
}

double SubgridDiffusion::time_along(std::size_t axis, double lag) const {
  return std::min(rates[axis] * lag, longest_time);
}

// Diffusion spreads with time, so the factors of the longest lag reach furthest.
Box SubgridDiffusion::reach(const Box &elements, const Phases &counts, const SamplePoints &points) const {
  return hull(exact(lifetime(), counts, points).needs(elements),
              projection(counts).needs(closure(lifetime(), points).needs(elements)));
}

Phases SubgridDiffusion::moment_counts(const Roughness &radians) const {
  const double most = most_moments(grid.dimension());
  Phases counts{1, 1, 1};
  for (std::size_t axis = 0; axis < grid.dimension(); ++axis)
    counts[axis] = static_cast<std::size_t>(std::clamp(gauss_points_for(radians[axis]), 4., most));
  return counts;
}

Block SubgridDiffusion::moments(const Profile &profile, const Roughness &radians, double t,
                                const Box &elements, const SamplePoints &seen) const {
  const Phases counts = moment_counts(radians);
  Block values(reach(elements, counts, seen), counts), wrapped;
  const SamplePoints points = gauss_points(grid.axes, values.phases());
  fill_periodically(grid.axes, values, wrapped, [&](Block &piece) { profile.project(points, t, piece); });
  return values;
}

TensorProduct SubgridDiffusion::projection(const Phases &counts) const {
  return grid.product(
      [&](AxisFactors &factors, std::size_t axis) { return factors.gauss_projection(counts[axis]); });
}

TensorProduct SubgridDiffusion::exact(double lag, const Phases &counts, const SamplePoints &points) const {
  return grid.product([&](AxisFactors &factors, std::size_t axis) {
    return factors.exact_diffusion(time_along(axis, lag), walls.hold(field, axis), counts[axis],
                                   points.fractions[axis]);
  });
}

TensorProduct SubgridDiffusion::closure(double lag, const SamplePoints &points) const {
  return grid.product([&](AxisFactors &factors, std::size_t axis) {
    return factors.closure_diffusion(time_along(axis, lag), walls.hold(field, axis), points.fractions[axis]);
  });
}

void SubgridDiffusion::add(double lag, double scale, const Block &moments, const SamplePoints &points,
                           Block &to) const {
  exact(lag, moments.phases(), points).apply(moments, to, to.elements(), scale, true);
  const TensorProduct decay = closure(lag, points);
  Block projected(decay.needs(to.elements()));
  projection(moments.phases()).apply(moments, projected, projected.elements());
  decay.apply(projected, to, to.elements(), -scale, true);
}

void SubgridDiffusion::add_slip(double lag, double scale, Block moments,
                                const std::function<void(Block &)> &grid_values, const SamplePoints &points,
                                Block &to) const {
  const SamplePoints gauss = gauss_points(grid.axes, moments.phases());
  const TensorProduct values = grid.product(
      [&](AxisFactors &factors, std::size_t axis) { return factors.field(gauss.fractions[axis], 0); });
  const auto of_field = [&](bool is_exact) {
    return grid.product([&](AxisFactors &factors, std::size_t axis) {
      return factors.diffusion_of_field(time_along(axis, lag), walls.hold(field, axis),
                                        points.fractions[axis], is_exact);
    });
  };
  const Box &elements = to.elements();
  Block amplitudes(hull(values.needs(moments.elements()),
                        hull(of_field(true).needs(elements), of_field(false).needs(elements))));
  grid_values(amplitudes);
  values.apply(amplitudes, moments, moments.elements(), -1, true);
  exact(lag, moments.phases(), points).apply(moments, to, elements, scale, true);
  of_field(true).apply(amplitudes, to, elements, scale, true);
  of_field(false).apply(amplitudes, to, elements, -scale, true);
}

} // namespace holistic
