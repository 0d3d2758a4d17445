#include "data/element_moments.h"
#include "data/profile.h"
#include "parallel/ranks.h"
#include "support/hash.h"

#include <algorithm>
#include <cmath>
#include <limits>
#include <numeric>

namespace holistic {
namespace {

using Function = std::function<double(const Position &, double)>;
using Part = ElementMoments::Part;

/// What some scattered samples tell of a function at one time.
struct ProbedValues {
  ProbedValues(const Function &function, const std::vector<Axis> &axes, double t) {
    constexpr std::size_t n_probes = 64;
    constexpr double gap = 1. / 64;
    // Along each axis, the squares of the second and the third differences at each probe.
    std::array<std::vector<std::array<double, 2>>, max_dimension> differences;
    std::optional<Interval> values;
    for (std::uint64_t seed = 0; seed < n_probes * axes.size();) {
      Position place{};
      for (std::size_t a = 0; a < axes.size(); ++a)
        place[a] =
            std::lerp(axes[a].low, axes[a].high - 3 * gap * axes[a].spacing(), scattered(++seed) + 0.5);
      for (std::size_t a = 0; a < axes.size(); ++a) {
        std::array<double, 4> f{};
        for (Position next = place; double &value : f) {
          value = function(next, t);
          next[a] += gap * axes[a].spacing();
        }
        const double second = (f[3] - f[2] - f[1] + f[0]) / 2, third = f[3] - 3 * f[2] + 3 * f[1] - f[0];
        if (!std::isfinite(third))
          continue;
        values = hull(values.value_or(Interval::point(f[0])), Interval::point(f[0]));
        differences[a].push_back({third * third, second * second});
      }
    }
    range = values.value_or(Interval{});
    // The largest are left out, as they may lie across a jump. The least that counts is single precision.
    for (std::size_t a = 0; a < axes.size(); ++a) {
      std::ranges::sort(differences[a]);
      double thirds = 0, seconds = n_probes * std::pow(1e-5 * range.magnitude(), 2);
      for (const auto &[third, second] : std::span(differences[a]).first(differences[a].size() * 7 / 8)) {
        thirds += third;
        seconds += second;
      }
      radians[a] = seconds > 0 ? 1.2 * std::sqrt(thirds / seconds) / gap : 0;
    }
  }

  Interval range;
  /// Of its shortest waves.
  Roughness radians{};
};

/// Samples parts of elements, and tells how far the polynomial through their Gauss points misses the
/// function.
class PartSampler {
public:
  /// The probes lie in the middle of a part, and in two corners that are inside it by `inset`.
  PartSampler(const Function &function, const SamplePoints &points, double t, double inset)
      : moments(points), function(function), axes(points.axes), t(t), probes{inset, 0.47, 1 - inset} {
    for (std::size_t p = 0; p < probes.size(); ++p)
      for_each_phase(moments.counts, [&](const Phases &phase) {
        double &weight = weights[p].emplace_back(1);
        for (std::size_t a = 0; a < axes.size(); ++a)
          weight *= lagrange_basis(moments.rules[a].points, phase[a], probes[p]);
      });
  }

  /// Returns the range of the samples.
  Interval sample(const Part &part) {
    const auto &places = moments.places_in(part);
    for_each_phase(moments.counts, [&](const Phases &phase) {
      moments.samples[moments.index_of(phase)] =
          function({places[0][phase[0]], places[1][phase[1]], places[2][phase[2]]}, t);
    });
    const auto [least, greatest] = std::ranges::minmax(moments.samples);
    return {least, greatest};
  }

  /// Of the part that was sampled last.
  double miss_in(const Part &part) const {
    double miss = 0;
    for (std::size_t p = 0; p < probes.size(); ++p) {
      Position place{};
      for (std::size_t a = 0; a < axes.size(); ++a)
        place[a] = std::clamp(moments.coordinate_in(part, a, moments.counts[a] > 1 ? probes[p] : 0.5),
                              axes[a].low, axes[a].high);
      const double expected =
          std::inner_product(weights[p].begin(), weights[p].end(), moments.samples.begin(), 0.);
      miss = std::max(miss, std::abs(function(place, t) - expected));
    }
    return miss;
  }

  ElementMoments moments;

private:
  const Function &function;
  const std::vector<Axis> &axes;
  double t;
  std::array<double, 3> probes;
  /// For each probe, those of the samples in the polynomial there.
  std::array<std::vector<double>, 3> weights;
};

/// A function in single precision is no rougher for it.
double size_of(Interval values) {
  return std::max(values.width(), 1e-4 * values.magnitude());
}

/// Halves an element wherever its samples do not resolve the function.
class SampledProjector {
public:
  SampledProjector(const Function &function, const SamplePoints &points, double t, Interval range)
      : sampler(function, points, t, 0.004), least_size(1e-3 * range.width()),
        depth(std::array{10, 5, 3}[points.axes.size() - 1]) {
    // Fewer than four points would be halved at every bend.
    if (std::ranges::any_of(sampler.moments.counts, [](std::size_t n) { return 1 < n && n < 4; }) ||
        sampler.moments.samples.size() == 1)
      depth = 0;
    std::ranges::transform(sampler.moments.counts, halves.begin(),
                           [](std::size_t n) { return n > 1 ? 2U : 1U; });
  }

  const ElementMoments &moments_of(const GridPoint &element) {
    size = least_size;
    cover(sampler.moments.begin(element), depth);
    return sampler.moments;
  }

private:
  void cover(const Part &part, int halvings) {
    // A peak that comes into view raises it.
    size = std::max(size, size_of(sampler.sample(part)));
    if (halvings == 0 || !(sampler.miss_in(part) > 0.02 * size))
      return sampler.moments.add(part);
    for_each_phase(halves, [&](const Phases &which) {
      Part half = part;
      for (std::size_t a = 0; a < max_dimension; ++a)
        if (halves[a] > 1)
          (which[a] == 0 ? half[a].high : half[a].low) = part[a].middle();
      cover(half, halvings - 1);
    });
  }

  PartSampler sampler;
  double least_size, size = 0;
  int depth;
  Phases halves{};
};

class FunctionProfile final : public Profile {
public:
  FunctionProfile(Function function, bool steady, std::vector<double> times, FunctionFindings findings)
      : function(std::move(function)), steady(steady), times(std::move(times)),
        findings(std::move(findings)) {}

  void sample(const SamplePoints &points, double t, Block &values) const override {
    for_each_point(values.elements(), [&](const GridPoint &element) {
      for_each_phase(values.phases(), [&](const Phases &phase) {
        *values.at(element, phase) =
            function({points.position(0, element[0], phase[0]), points.position(1, element[1], phase[1]),
                      points.position(2, element[2], phase[2])},
                     t);
      });
    });
  }

  SpaceTimeFunction along_x() const override {
    return SpaceTimeFunction::pointwise(with_features(
        [whole = function](double x, double t) {
          return whole({x, 0, 0}, t);
        },
        {times}));
  }

  void project(const SamplePoints &points, double t, Block &values) const override {
    SampledProjector projector(function, points, t, probed_at(points.axes, t).range);
    for_each_point(values.elements(), [&](const GridPoint &element) {
      const ElementMoments &moments = projector.moments_of(element);
      for_each_phase(values.phases(),
                     [&](const Phases &phase) { *values.at(element, phase) = moments[phase]; });
    });
  }

  std::optional<Roughness> roughness(const std::vector<Axis> &axes, const Box & /*elements*/,
                                     double t) const override {
    const Roughness &waves = probed_at(axes, t).radians;
    if (findings.is_smooth && std::ranges::max(waves) <= resolved_radians)
      return std::nullopt;
    return worse(waves, Roughness{radians_of_jump, radians_of_jump, radians_of_jump});
  }

  bool is_steady() const override { return steady; }

  // It is watched along a curve that winds through the box.
  std::vector<Variation> variations(const std::vector<Axis> &axes) const override {
    if (steady)
      return {};
    const auto on_curve = [function = function, axes](std::span<const double> shares, double t,
                                                      std::span<double> out) {
      constexpr std::array turns{1., 7.548777, 56.984029};
      for (std::size_t i = 0; i < shares.size(); ++i) {
        Position place{};
        for (std::size_t a = 0; a < axes.size(); ++a)
          place[a] = std::lerp(axes[a].low, axes[a].high, std::fmod(shares[i] * turns[a], 1.));
        out[i] = function(place, t);
      }
    };
    std::vector<Variation> all =
        SpaceTimeFunction(on_curve, {.times = times}).features_on({0, 1, axes.front().n_elements})->in_time();
    std::ranges::copy(findings.variations, std::back_inserter(all));
    return all;
  }

private:
  const ProbedValues &probed_at(const std::vector<Axis> &axes, double t) const {
    if (t = steady ? 0 : t; !latest || t != latest_time || axes != latest_axes) {
      latest.emplace(function, axes, latest_time = t);
      latest_axes = axes;
    }
    return *latest;
  }

  Function function;
  bool steady;
  std::vector<double> times;
  FunctionFindings findings;
  mutable std::optional<ProbedValues> latest;
  mutable double latest_time = 0;
  mutable std::vector<Axis> latest_axes;
};

} // namespace

ProfilePointer function_profile(Function function, bool is_steady, std::vector<double> times,
                                FunctionFindings findings) {
  return std::make_shared<FunctionProfile>(std::move(function), is_steady, std::move(times),
                                           std::move(findings));
}

// The probes reach just past each element, as a jump between two lies on a grid point. A wave that the grid
// resolves is missed by less than the tolerance.
bool is_smooth_on(const Function &function, const std::vector<Axis> &axes, double t, MPI_Comm communicator) {
  Phases counts{1, 1, 1};
  std::fill_n(counts.begin(), axes.size(), 4);
  const SamplePoints points = gauss_points(axes, counts);
  PartSampler sampler(function, points, t, -0.004);
  Interval range = ProbedValues(function, axes, t).range;
  double miss = 0;
  for_each_point(Grid(axes, Form::finite_volume, communicator).owned, [&](const GridPoint &element) {
    const Part whole = sampler.moments.begin(element);
    range = hull(range, sampler.sample(whole));
    miss = std::max(miss, sampler.miss_in(whole));
  });
  range = {-max_over_ranks(-range.low, communicator), max_over_ranks(range.high, communicator)};
  return max_over_ranks(miss, communicator) <= 0.004 * size_of(range) && std::isfinite(range.width());
}

} // namespace holistic
