#include "forcing/function_rule.h"
#include "forcing/intervals.h"

#include <fmt/core.h>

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
struct Survey {
  double scale = 0;
  /// The level that resolves most probes.
  std::size_t level = 0;
  /// A place where even the finest level fails throughout, and not just at a jump.
  std::optional<double> too_fine_at;

  Survey(const SpaceTimeFunction &function, const Domain &domain) {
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

/// Starts from the survey's level, and refines each interval that needs it: at a jump, say, or a narrow peak.
class FunctionSampler {
public:
  FunctionSampler(SpaceTimeFunction function, Domain domain, const Survey &survey,
                  const std::vector<Functional> &parts)
      : function(std::move(function)), domain(std::move(domain)), survey(survey), ladder(parts),
        refined(parts.size(), {0, 1}) {}

  void operator()(double t, Window intervals, Fields &values) {
    FunctionRule &rule = ladder[survey.level];
    rule.apply(function, domain, t, intervals, values);
    for (std::size_t i = 0; i < intervals.size && survey.level < finest_level; ++i)
      if (rule.unresolved_share(i, survey.scale) > 0) {
        refine(t, intervals.first + static_cast<std::int64_t>(i));
        for (std::size_t p = 0; p < refined.n_fields(); ++p)
          values[p][i] = refined[p][0];
      }
  }

private:
  void refine(double t, std::int64_t interval) {
    for (std::size_t level = survey.level + 1; level <= finest_level; ++level) {
      ladder[level].apply(function, domain, t, {interval, 1}, refined);
      if (ladder[level].unresolved_share(0, survey.scale) == 0)
        return;
    }
  }

  SpaceTimeFunction function;
  Domain domain;
  Survey survey;
  Ladder ladder;
  Fields refined;
};

class FunctionSource final : public Source {
public:
  explicit FunctionSource(SpaceTimeFunction function) : function(std::move(function)) {}

  std::unique_ptr<ProjectedSource> project(const ProjectionRequest &request) const override {
    const Survey survey(function, request.domain);
    return project_by_intervals(request, [&](const std::vector<Functional> &parts) {
      return FunctionSampler(function, request.domain, survey, parts);
    });
  }

  // The largest value over the largest rate of change, at times spread over four decades.
  double time_scale(const Domain &domain) const override {
    std::vector<double> x;
    for (const std::int64_t interval : probe_intervals(domain))
      for (const double fraction : {0.13, 0.47, 0.79})
        x.push_back(domain.left + (static_cast<double>(interval) + fraction) * domain.spacing());
    std::vector<double> now(x.size()), later(x.size());
    constexpr double delay = 1e-7;
    double size = 0;
    double rate = 0;
    for (int i = 0; i < 40; ++i) {
      const double t = 1e-4 * std::pow(1.29, i);
      function(x, t, now);
      function(x, t + delay, later);
      for (std::size_t q = 0; q < x.size(); ++q)
        if (std::isfinite(later[q] - now[q])) {
          size = std::max(size, std::abs(now[q]));
          rate = std::max(rate, std::abs(later[q] - now[q]) / delay);
        }
    }
    return rate > 0 && size > 0 ? size / rate : std::numeric_limits<double>::infinity();
  }

  std::vector<std::string> warnings(const Domain &domain) const override {
    const Survey survey(function, domain);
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

} // namespace holistic
