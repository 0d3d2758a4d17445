#include "compatibility/format.h"
#include "data/features/feature_finders.h"
#include "data/line/function_rule.h"
#include "data/line/intervals.h"
#include "data/line/piecewise_rule.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <map>

namespace holistic {

namespace {

/// Times that no simple forcing is zero at all of.
constexpr std::array probe_times{0., 0.0713, 0.837};

/// A few intervals spread over the domain, by the golden ratio so that no period hides between them.
std::vector<std::int64_t> probe_intervals(const Domain &domain) {
  constexpr std::int64_t n_probes = 16;
  std::vector<std::int64_t> intervals;
  for (std::int64_t i = 0; i < std::min(n_probes, domain.n_elements); ++i) {
    const double place =
        std::fmod(static_cast<double>(i) * std::numbers::phi, 1.) * static_cast<double>(domain.n_elements);
    intervals.push_back(domain.n_elements <= n_probes ? i : static_cast<std::int64_t>(place));
  }
  return intervals;
}

/// The rules of each level, made when they are first needed.
class Ladder {
public:
  explicit Ladder(std::vector<Functional> parts) : parts(std::move(parts)) {}
  FunctionRule &operator[](std::size_t level) { return rules.try_emplace(level, level, parts).first->second; }

private:
  std::vector<Functional> parts;
  std::map<std::size_t, FunctionRule> rules;
};

/// What a function looks like on the probes, which are the same on every rank.
struct Findings {
  double scale = 0;
  /// The level that resolves most probes.
  std::size_t level = 0;
  /// A place where even the finest level fails throughout, and not just at a jump.
  std::optional<double> too_fine_at;

  Findings(const SpaceTimeFunction &function, const Domain &domain) {
    Ladder ladder({Functional::cell_average()});
    Fields values(1, {0, 1});
    const auto sampled = [&](std::size_t rung, double t, std::int64_t interval) -> const FunctionRule & {
      ladder[rung].apply(function, domain, t, {interval, 1}, values);
      return ladder[rung];
    };
    const std::vector<std::int64_t> intervals = probe_intervals(domain);
    for (const std::int64_t interval : intervals)
      for (const double t : probe_times)
        scale = std::max(scale, sampled(1, t, interval).magnitude(0));

    std::vector<std::size_t> levels;
    for (const std::int64_t interval : intervals) {
      std::size_t rung = 0;
      for (const double t : probe_times) {
        while (sampled(rung, t, interval).unresolved_share(0, scale) > 0 && rung < finest_level)
          ++rung;
        if (ladder[rung].unresolved_share(0, scale) > 0.5)
          too_fine_at = domain.left + static_cast<double>(interval) * domain.spacing();
      }
      levels.push_back(rung);
    }
    std::sort(levels.begin(), levels.end());
    level = levels[(levels.size() - 1) * 3 / 4];
  }
};

/// Starts from the survey's level, and refines each interval that needs it. One that is known to hold a
/// switch or a narrow peak is cut into pieces instead.
class FunctionSampler {
public:
  FunctionSampler(SpaceTimeFunction function, const Domain &domain, std::size_t level,
                  const std::vector<Functional> &parts)
      : function(std::move(function)), features(this->function.features_on(domain)), domain(domain),
        level(level), parts(parts), ladder(parts), refined(parts.size(), {0, 1}),
        probes(probe_places(domain)),
        has_weights(std::ranges::any_of(parts, [](const Functional &part) { return bool(part.weight); })) {}

  void operator()(double t, Window intervals, Fields &values) {
    FunctionRule &rule = ladder[level];
    rule.apply(function, domain, t, intervals, values);
    if (!has_weights)
      return;
    std::vector<bool> is_cut(intervals.size);
    for (std::int64_t first = intervals.first - intervals.first % block_size; first < intervals.end();
         first += block_size)
      mark_narrow(t, {first, block_size}, intervals, is_cut);
    const double scale = size_at(t);
    for (std::size_t i = 0; i < intervals.size; ++i) {
      const std::int64_t interval = intervals.first + static_cast<std::int64_t>(i);
      if (is_cut[i])
        cut(t, interval);
      else if (level < finest_level && rule.unresolved_share(i, scale) > 0)
        refine(t, interval, scale);
      else
        continue;
      for (std::size_t p = 0; p < refined.n_fields(); ++p)
        values[p][i] = refined[p][0];
    }
  }

private:
  static constexpr std::int64_t block_size = 128;

  // The blocks are aligned, so that an interval's verdict does not depend on the window.
  void mark_narrow(double t, Window block, Window intervals, std::vector<bool> &is_cut) const {
    const auto place = [&](std::int64_t point) {
      return std::min(domain.left + static_cast<double>(point) * domain.spacing(), domain.right);
    };
    // The coarsest rule has four points.
    if (block.end() <= intervals.first || block.first >= intervals.end() ||
        !features->may_be_narrow({Interval{place(block.first), place(block.end())}, {t, t}},
                                 {domain.spacing() / 4}))
      return;
    if (block.size == 1) {
      is_cut[static_cast<std::size_t>(block.first - intervals.first)] = true;
      return;
    }
    const Window half{block.first, block.size / 2};
    mark_narrow(t, half, intervals, is_cut);
    mark_narrow(t, {half.end(), half.size}, intervals, is_cut);
  }

  double size_at(double t) const {
    std::vector<double> samples(probes.size());
    function(probes, t, samples);
    double size = 0;
    for (const double sample : samples)
      size = std::isfinite(sample) ? std::max(size, std::abs(sample)) : size;
    return size;
  }

  void cut(double t, std::int64_t interval) {
    Schedule pieces(features->in_space(t));
    for (std::size_t p = 0;
         const double value : integrate_by_pieces(function, pieces, domain, t, interval, parts))
      refined[p++][0] = value;
  }

  void refine(double t, std::int64_t interval, double scale) {
    for (std::size_t finer = level + 1; finer <= finest_level; ++finer) {
      ladder[finer].apply(function, domain, t, {interval, 1}, refined);
      if (ladder[finer].unresolved_share(0, scale) == 0)
        return;
    }
  }

  SpaceTimeFunction function;
  std::shared_ptr<const FeatureFinder> features;
  Domain domain;
  std::size_t level;
  std::vector<Functional> parts;
  Ladder ladder;
  Fields refined;
  std::vector<double> probes;
  bool has_weights;
};

/// Bounds are loose over a wide range, so one that may be narrow is halved, as far as `budget` allows.
bool is_narrow_within(const FeatureFinder &features, Interval x, Interval t, const Sampling &samples,
                      int &budget) {
  return features.may_be_narrow({x, t}, samples) &&
         (x.width() < samples.spacing || --budget < 0 ||
          is_narrow_within(features, {x.low, x.middle()}, t, samples, budget) ||
          is_narrow_within(features, {x.middle(), x.high}, t, samples, budget));
}

bool is_narrow_during(const SpaceTimeFunction &function, const Domain &domain, Interval t, bool minds_waves) {
  int budget = 1000;
  return is_narrow_within(*function.features_on(domain), {domain.left, domain.right}, t,
                          {domain.spacing(), minds_waves}, budget);
}

class FunctionSource final : public Source {
public:
  explicit FunctionSource(SpaceTimeFunction function) : function(std::move(function)) {}

  std::unique_ptr<ProjectedSource> project(const ProjectionRequest &request) const override {
    const Findings survey(function, request.domain);
    return project_by_intervals(request, [&](const std::vector<Functional> &parts) {
      return FunctionSampler(function, request.domain, survey.level, parts);
    });
  }

  std::vector<Variation> variations(const Domain &domain) const override {
    return function.features_on(domain)->in_time();
  }

  double relative_cost(const Domain &domain) const override { return is_narrow(domain) ? 100 : 10; }

  bool is_narrow(const Domain &domain) const override {
    return is_narrow_during(function, domain, all_times, false);
  }

  std::vector<std::string> warnings(const Domain &domain) const override {
    const Findings survey(function, domain);
    std::vector<std::string> found;
    if (survey.too_fine_at)
      found.push_back(fmt::format("the forcing is too fine for its quadrature near x = {:g}, which resolves "
                                  "about 80 wavelengths an element; "
                                  "use more elements, or give it as waves",
                                  *survey.too_fine_at));
    for (const double t : probe_times) {
      std::array<double, 2> ends{};
      function(std::array{domain.left, domain.right}, t, ends);
      if (domain.periodic() && std::abs(ends[0] - ends[1]) > 1e-6 * survey.scale) {
        found.push_back(fmt::format("the forcing is not periodic on this periodic domain: at t = {:g} it is "
                                    "{:.8g} at x = {:g}, but {:.8g} at x = {:g}",
                                    t, ends[0], domain.left, ends[1], domain.right));
        break;
      }
    }
    return found;
  }

private:
  SpaceTimeFunction function;
};

} // namespace

SourcePointer function_source(SpaceTimeFunction function) {
  return std::make_shared<FunctionSource>(std::move(function));
}

bool is_narrow(const SpaceTimeFunction &field, const Domain &domain, double t, bool minds_waves) {
  return is_narrow_during(field, domain, {t, t}, minds_waves);
}

} // namespace holistic
