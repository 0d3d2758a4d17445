#include "tensor/responses.h"

#include "parallel/ranks.h"

#include <algorithm>
#include <cmath>
#include <numbers>
#include <set>

namespace holistic {

namespace {

/// Whether data are rough is decided for patches of this many elements a side, which no tile moves.
constexpr std::int64_t patch_size = 8;
/// Further than this from rough data, w is negligible.
constexpr int margin = 6;

Block zeros(const Box &elements, const Phases &phases) {
  Block block(elements, phases);
  std::ranges::fill(block.values(), 0.);
  return block;
}

} // namespace

Responses::Responses(SubgridDiffusion given, const TensorGrid &grid, const Data &load, const Data &initial,
                     std::function<void(Block &)> start, double end_time)
    : kernel(std::move(given)), grid(grid), initial(initial), start(std::move(start)) {
  if (!kernel.applies())
    return;
  for (const Data::Product &product : load.products)
    if (const auto radians = product.roughness(grid.axes, end_time))
      forced.push_back(
          {product, *radians, kernel.lags(*radians), is_widespread(*product.profile, grid.axes)});
  for (const Data::Product &product : initial.products)
    if (const auto radians = product.roughness(grid.axes, 0))
      started.push_back({product, *radians});
}

// A step beside the wall marks the place.
void Responses::start_with_jump(const Wall &wall) {
  const Axis &axis = grid.axes[wall.axis];
  const double beside = wall.is_high ? axis.high - axis.spacing() / 2 : axis.low + axis.spacing() / 2;
  if (kernel.applies())
    started.push_back(
        {{formula_profile(Formula("<", {Symbol::coordinate(wall.axis), beside}).expression())}, {}});
}

bool Responses::is_rough_near(Rough &rough, const Box &patch, double t) const {
  const Profile &profile = *rough.product.profile;
  if (const auto known = rough.patches.find(patch); known != rough.patches.end())
    return known->second;
  // What wraps round is looked for along the whole axis.
  Box near = grid.widened(patch, margin);
  const Box all = elements_of(grid.axes);
  for (std::size_t axis = 0; axis < grid.dimension(); ++axis)
    if (const Window inside = overlap(near[axis], all[axis]); inside != near[axis])
      near[axis] = grid.axes[axis].periodic ? all[axis] : inside;
  const bool is_rough = profile.roughness(grid.axes, near, t).has_value();
  if (profile.is_steady())
    rough.patches[patch] = is_rough;
  return is_rough;
}

void Responses::where_rough(std::span<Rough> data, double t, Block &to,
                            const std::function<void(Block &)> &compute) const {
  Box aligned = to.elements();
  std::array<std::size_t, max_dimension> sizes{1, 1, 1};
  for (std::size_t axis = 0; axis < grid.dimension(); ++axis) {
    aligned[axis] = between(aligned[axis].first / patch_size * patch_size,
                            (aligned[axis].end() + patch_size - 1) / patch_size * patch_size);
    sizes[axis] = patch_size;
  }
  std::vector<Box> parts;
  Box round;
  for_each_tile(aligned, sizes, [&](const Box &patch) {
    if (std::ranges::any_of(data, [&](Rough &rough) { return is_rough_near(rough, patch, t); }))
      round = hull(round, parts.emplace_back(overlap(patch, to.elements())));
  });
  if (parts.empty())
    return;
  Block values = zeros(round, to.phases());
  compute(values);
  for (const Box &part : parts)
    TensorProduct().apply(values, to, part, 1, true);
}

double Responses::fade(double lag, const Drift &drift) const {
  return std::exp(kernel.reaction_rate() * lag - std::pow((drift.crossing + drift.reaction) * lag, 2));
}

// s K(s) is taken to be linear in log s between the lags. Over all of them that is the trapezoid rule, which
// is very accurate for decaying exponentials. Before the first, K is constant.
std::vector<double> Responses::weights(const Rough &rough, Interval ages, const Drift &drift,
                                       const std::function<double(double)> &signal) const {
  constexpr int n_samples = 16;
  const std::vector<double> &lags = rough.lags;
  std::vector<double> all(lags.size());
  for (int i = 0; i < n_samples; ++i) {
    const double place = (i + 0.5) / n_samples;
    if (const double first = std::min(lags.front(), ages.high) - ages.low, lag = ages.low + place * first;
        first > 0)
      all.front() += first / n_samples * signal(lag) * fade(lag, drift);
    for (std::size_t j = 0; j + 1 < lags.size() && lags[j] < ages.high; ++j) {
      if (lags[j + 1] <= ages.low)
        continue;
      const double begin = std::log2(std::max(ages.low / lags[j], 1.));
      const double span = std::min(std::log2(ages.high / lags[j]), 1.) - begin, octave = begin + place * span;
      const double lag = lags[j] * std::exp2(octave);
      const double weight = std::numbers::ln2 * span / n_samples * signal(lag) * fade(lag, drift);
      all[j] += weight * lags[j] * (1 - octave);
      all[j + 1] += weight * lags[j + 1] * octave;
    }
  }
  return all;
}

// Samples would miss a pulse, or take it for a long one. Very many switches are left to them all the same.
std::vector<Interval> Responses::smooth_ages(const Rough &rough, double t) const {
  constexpr std::size_t most_switches = 32;
  const double oldest = std::min(t, kernel.lifetime()), margin = 1e-9 * oldest + 1e-11 * t;
  std::set<double> ends{t};
  for (const Variation &variation :
       rough.product.signal ? rough.product.variations : rough.product.profile->variations(grid.axes))
    for (double from = t - oldest + margin;
         variation.first_switch && !variation.is_gentle && from < t - margin;) {
      const std::optional<double> next = variation.first_switch(from, t - margin);
      if (!next)
        break;
      if (ends.insert(t - *next); ends.size() > most_switches)
        return {{0, t}};
      from = *next + margin;
    }
  std::vector<Interval> ages;
  ages.reserve(ends.size());
  for (const double end : ends)
    ages.push_back({ages.empty() ? 0 : ages.back().high, end});
  return ages;
}

void Responses::add_forced(Rough &rough, double t, Interval ages, const Drift &drift,
                           const SamplePoints &points, Block &to) const {
  const Profile &profile = *rough.product.profile;
  const std::vector<double> shares =
      weights(rough, ages, drift, [&](double lag) { return rough.product.factor(t - lag); });
  const auto moments_at = [&](double time) {
    return kernel.moments(profile, rough.radians, time, to.elements(), points);
  };

  if (profile.is_steady() && to.phases() == Phases{1, 1, 1}) {
    std::vector<Block> &kept = rough.at_grid_points[to.elements()];
    if (kept.empty())
      for (const Block moments = moments_at(0); const double lag : rough.lags)
        kernel.add(lag, 1, moments, points, kept.emplace_back(zeros(to.elements(), to.phases())));
    for (std::size_t j = 0; j < shares.size(); ++j)
      add_overlap(shares[j], kept[j], to);
    return;
  }
  Block moments;
  const double margin = 1e-6 * std::min(ages.width(), rough.lags.front());
  for (std::size_t j = 0; j < shares.size(); ++j) {
    if (shares[j] == 0)
      continue;
    if (moments.size() == 0 || !profile.is_steady())
      moments = moments_at(t - std::clamp(rough.lags[j], ages.low + margin, ages.high - margin));
    kernel.add(rough.lags[j], shares[j], moments, points, to);
  }
}

void Responses::add_slip(double t, const Drift &drift, const SamplePoints &points, Block &to) const {
  std::optional<Roughness> radians;
  for (const Rough &rough : started)
    radians = worse(radians, rough.radians);
  const Phases counts = kernel.moment_counts(radians.value());
  Block moments(kernel.reach(to.elements(), counts, points), counts);
  Data{.waves = initial.waves}.sample(gauss_points(grid.axes, counts), 0, moments);
  for (const Data::Product &product : initial.products)
    add_overlap(product.factor(0), kernel.moments(*product.profile, *radians, 0, to.elements(), points),
                moments);
  kernel.add_slip(t, fade(t, drift), std::move(moments), start, points, to);
}

void Responses::add(double t, const Drift &drift, const SamplePoints &points, Block &to) {
  if (t <= 0)
    return;
  for (Rough &rough : forced)
    where_rough(std::span(&rough, 1), t, to, [&](Block &part) {
      for (const Interval ages : smooth_ages(rough, t))
        add_forced(rough, t, ages, drift, points, part);
    });
  if (t < kernel.lifetime() && fade(t, drift) > 1e-6)
    where_rough(started, 0, to, [&](Block &part) { add_slip(t, drift, points, part); });
}

double Responses::doubt(const Drift &drift, double nonlinear) const {
  double worst = 0;
  for (const Rough &rough : forced)
    if (const double radians = std::ranges::max(rough.radians);
        radians > hidden_radians && rough.is_widespread)
      worst =
          std::max(worst, drift.diffusivity + (rough.feeds_back ? 0 : nonlinear) +
                              (drift.crossing * radians + drift.reaction) / kernel.decay_of(rough.radians));
  return std::min(worst, 1.);
}

// A profile that moves needs its response for every stage, so it must matter more.
void Responses::choose_feedback(double range, double end_time) {
  SamplePoints points{grid.axes};
  for (std::size_t axis = 0; axis < grid.dimension(); ++axis)
    points.fractions[axis] = {0.382};
  double total = 0;
  for (Rough &rough : forced) {
    const bool is_steady = rough.product.profile->is_steady();
    double largest = 0, strongest = 0;
    for (int i = 0; i < 32; ++i)
      strongest = std::fmax(strongest, std::abs(rough.product.factor(end_time * (i + 0.5) / 32)));
    if (rough.is_widespread)
      for_each_tile(grid.owned, grid.tile_sizes(), [&](const Box &tile) {
        for (const Block values = steady_response(rough, 0.382 * end_time, {}, points, tile);
             const double value : values.values())
          largest = std::max(largest, strongest * std::abs(value));
      });
    largest = max_over_ranks(largest, grid.communicator);
    rough.feeds_back = largest > (is_steady ? 0 : 0.1 * range);
    total += rough.feeds_back ? largest : 0;
  }
  for (Rough &rough : forced)
    rough.feeds_back = rough.feeds_back && total > 0.01 * range;
}

std::optional<Roughness> Responses::fed_back() const {
  std::optional<Roughness> worst;
  for (const Rough &rough : forced)
    if (rough.feeds_back)
      worst = worse(worst, rough.radians);
  return worst;
}

// A slope is the difference of two values a little apart.
Block Responses::steady_response(const Rough &rough, double t, const Orders &orders,
                                 const SamplePoints &points, const Box &elements) const {
  if (total(orders) > 0) {
    constexpr double shift = 1e-3;
    const auto axis = static_cast<std::size_t>(std::ranges::find(orders, 1) - orders.begin());
    Block slope = zeros(elements, points.phases());
    for (const double sign : {1, -1}) {
      SamplePoints moved = points;
      for (double &fraction : moved.fractions[axis])
        fraction += sign * shift;
      add_overlap(sign / (2 * shift * grid.axes[axis].spacing()),
                  steady_response(rough, t, {}, moved, elements), slope);
    }
    return slope;
  }
  Block values = zeros(elements, points.phases());
  const Block moments = kernel.moments(*rough.product.profile, rough.radians, t, elements, points);
  for (std::size_t j = 0;
       const double share : weights(rough, {0, kernel.lifetime()}, {}, [](double) { return 1.; }))
    kernel.add(rough.lags[j++], share, moments, points, values);
  return values;
}

Formula Responses::settled(const Orders &orders, Inputs &inputs) {
  if (!fed_back())
    return 0;
  if (!inputs_made.contains(orders))
    inputs_made[orders] =
        inputs.add([this, orders, kept = std::map<Box, std::map<std::size_t, std::pair<double, Block>>>()](
                       double t, const SamplePoints &points, Block &values) mutable {
          std::ranges::fill(values.values(), 0.);
          for (std::size_t i = 0; i < forced.size(); ++i) {
            const Rough &rough = forced[i];
            if (!rough.feeds_back)
              continue;
            auto &[time, response] = kept[values.elements()][i];
            if (response.size() == 0 || (time != t && !rough.product.profile->is_steady()))
              response = steady_response(rough, time = t, orders, points, values.elements());
            add_overlap(-std::expm1(-kernel.decay_of(rough.radians) * t) * rough.product.factor(t), response,
                        values);
          }
        });
  return inputs_made.at(orders);
}

} // namespace holistic
