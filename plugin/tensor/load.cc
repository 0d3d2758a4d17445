#include "tensor/load.h"

#include "support/gaussian.h"

#include <algorithm>
#include <cmath>
#include <functional>
#include <utility>

namespace holistic {

namespace {

/// One periodic element stands for the wall's own axis.
Grid flattened(Grid grid, std::optional<std::size_t> axis) {
  if (axis)
    grid.axes[*axis] = {0, 1, 1, true};
  return grid;
}

std::vector<Position> wavevectors_of(const Data &source) {
  std::vector<Position> all(source.waves.size());
  std::ranges::transform(source.waves, all.begin(), &PlaneWave::wavevector);
  return all;
}

/// A profile that moves is projected for every stage. If it is rough all over, enough points everywhere are
/// far cheaper than a search for its features.
Phases gauss_counts_for(const Profile &profile, const std::optional<Roughness> &radians,
                        const std::vector<Axis> &axes) {
  Phases usual{1, 1, 1}, enough = usual;
  for (std::size_t axis = 0; axis < axes.size(); ++axis) {
    const double own = radians.value_or(Roughness{})[axis];
    usual[axis] = 4;
    enough[axis] =
        own == radians_of_jump ? 4 : static_cast<std::size_t>(std::clamp(gauss_points_for(own), 3., 1e3));
  }
  const bool is_affordable = std::ranges::max(enough) <= 24 && enough[0] * enough[1] * enough[2] <= 256;
  return !profile.is_steady() && is_affordable && (!radians || is_widespread(profile, axes)) ? enough : usual;
}

Data on_wall(const Formula &datum, const Wall &wall, const std::vector<Axis> &axes) {
  const Formula there = wall.on_it(datum, axes);
  Data source = wall.shift;
  if (const auto constant = there.number())
    source.waves.push_back({.amplitude = *constant, .phase = std::asin(1.)});
  else
    source.add(1, formula_data(there.expression()));
  source.expand_short_waves(axes);
  return source;
}

} // namespace

Load::Load(Data given, const Grid &points, Rule rule, double end_time, const Box &region,
           std::optional<std::size_t> flat_axis)
    : source(std::move(given)), grid(flattened(points, flat_axis), std::max(rule.width, 1)), rule(rule),
      flat_axis(flat_axis), nodes{grid.axes}, is_steady(source.noises.empty()), basis(wavevectors_of(source)),
      coefficients(source.waves.size()), region(region), profiles(source.products.size()) {
  for (const PlaneWave &wave : source.waves)
    is_steady = is_steady && wave.frequency == 0;
  for (const Data::Product &product : source.products) {
    is_steady = is_steady && !product.signal && product.profile->is_steady();
    const auto radians = rule.width > 0 ? product.roughness(grid.axes, end_time) : std::nullopt;
    is_projected.push_back(radians || rule.projects_smooth);
    gauss_counts.push_back(gauss_counts_for(*product.profile, radians, grid.axes));
    if (flat_axis)
      gauss_counts.back()[*flat_axis] = 1;
  }
}

// A tile's stencils reach about this far beyond the rank's own points.
Load::Load(const Formula &datum, const Wall &wall, const TensorGrid &grid, Rule rule, double end_time)
    : Load(on_wall(datum, wall, grid.axes), grid, rule, end_time,
           wall.part_of(grid.within_walls(grid.widened(grid.owned, 4 * grid.width)), grid.axes), wall.axis) {}

bool Load::is_rough() const {
  return std::ranges::count(is_projected, true) > 0;
}

void Load::compute(std::size_t product, double t, Block &values) {
  const Profile &profile = *source.products[product].profile;
  // A profile that moves may have been smooth only at the times that were looked at.
  if (!is_projected[product] &&
      (rule.width == 0 || profile.is_steady() || !profile.roughness(grid.axes, elements_of(grid.axes), t)))
    return profile.sample(nodes, t, values);

  const Phases &counts = gauss_counts[product];
  const TensorProduct projection = grid.product([&](AxisFactors &factors, std::size_t axis) {
    return axis == flat_axis ? nullptr : factors.gauss_projection(counts[axis]);
  });
  const SamplePoints points = gauss_points(grid.axes, counts);
  const auto project = [&](Block &piece) { profile.project(points, t, piece); };
  for_each_tile(values.elements(), grid.tile_sizes(), [&](const Box &tile) {
    moments.reshape(projection.needs(tile), counts);
    fill_periodically(grid.axes, moments, wrapped_moments, std::ref(project));
    projection.apply(moments, values, tile);
  });
}

// Each grid value has the noise's average over the volume that it stands for.
void Load::draw(const NoiseParameters &noise, double t, Block &values) const {
  const auto step = static_cast<std::int64_t>(std::floor(t / noise.step + 1e-9));
  for_each_row(values.elements(), [&](GridPoint point) {
    double across = noise.step;
    for (std::size_t axis = 1; axis < grid.dimension(); ++axis)
      across *= grid.share(axis, point[axis]);
    const auto row = static_cast<std::uint64_t>(point[1] + (point[2] << 31));
    std::array<double, 4> drawn{};
    for (const std::int64_t first = point[0]; point[0] < values.elements()[0].end(); ++point[0]) {
      if (point[0] == first || point[0] % 4 == 0)
        drawn = gaussians(noise.seed, row, point[0] / 4, step);
      *values.at(point) = noise.amplitude * drawn[static_cast<std::size_t>(point[0] % 4)] /
                          std::sqrt(across * grid.share(0, point[0]));
    }
  });
}

void Load::sum(double t, Block &values, bool is_region) {
  std::ranges::transform(source.waves, coefficients.begin(),
                         [t](const PlaneWave &wave) { return coefficient_of(wave, t); });
  if (coefficients.empty())
    std::ranges::fill(values.values(), 0.);
  else
    basis.sum(coefficients, nodes, values);

  for (std::size_t p = 0; p < source.products.size(); ++p) {
    const bool is_kept = is_region && !is_steady && source.products[p].profile->is_steady();
    Block &profile = is_kept ? profiles[p] : part;
    if (!is_kept || profile.size() == 0) {
      profile.reshape(values.elements());
      const auto fill = [&](Block &piece) { compute(p, t, piece); };
      fill_periodically(grid.axes, profile, wrapped, std::ref(fill));
    }
    add_overlap(source.products[p].factor(t), profile, values);
  }
  for (const NoiseParameters &noise : source.noises) {
    part.reshape(values.elements());
    const auto fill = [&](Block &piece) { draw(noise, t, piece); };
    fill_periodically(grid.axes, part, wrapped, std::ref(fill));
    add_overlap(1, part, values);
  }
  if (is_region && is_steady)
    part = moments = wrapped_moments = Block();
}

void Load::add(double t, Block &values) {
  if (is_empty() || values.size() == 0)
    return;
  if (overlap(values.elements(), region) != values.elements()) {
    elsewhere.reshape(values.elements());
    sum(t, elsewhere, false);
    return add_overlap(1, elsewhere, values);
  }
  if (is_steady ? std::isnan(latest_time) : t != latest_time) {
    latest.reshape(region);
    sum(t, latest, true);
    latest_time = t;
  }
  add_overlap(1, latest, values);
}

} // namespace holistic
