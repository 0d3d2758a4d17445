#include "forcing/lorenz.h"

#include "forcing/gaussian.h"
#include "forcing/piecewise_linear.h"
#include "forcing/sources.h"

#include <holistic/errors.h>

#include <algorithm>
#include <cmath>
#include <unordered_map>

namespace holistic {

namespace {

using Vector = std::array<double, 3>;

constexpr double clock_step = 0.005;
/// About the shortest time in which ξ changes by its size, on the attractor.
constexpr double lorenz_time_scale = 0.08;
constexpr std::uint64_t lorenz_stream = first_free_stream - 1;

Vector rate(const Vector &v) {
  return {10 * (v[1] - v[0]), v[0] * (28 - v[2]) - v[1], v[0] * v[1] - 8. / 3 * v[2]};
}

Vector moved(const Vector &v, double by, const Vector &direction) {
  return {v[0] + by * direction[0], v[1] + by * direction[1], v[2] + by * direction[2]};
}

Vector rk4_step(const Vector &v) {
  const Vector k1 = rate(v);
  const Vector k2 = rate(moved(v, clock_step / 2, k1));
  const Vector k3 = rate(moved(v, clock_step / 2, k2));
  const Vector k4 = rate(moved(v, clock_step, k3));
  return moved(v, clock_step / 6, moved(moved(k1, 1, k4), 2, moved(k2, 1, k3)));
}

/// ξ(t) of one system. It steps on its own clock and interpolates, so t may come in any order.
class LorenzSystem {
public:
  LorenzSystem(const LorenzOptions &options, std::int64_t index) : speed(options.speed) {
    now = {0, options.initial};
    now.state[2] += gaussians(options.seed, lorenz_stream, index, 0)[0];
    next = rk4_step(now.state);
    bookmarks.fill(now);
  }

  double operator()(double t) {
    const double ticks = std::max(0., speed * t / clock_step);
    go_to(static_cast<std::int64_t>(ticks));
    // Cubic Hermite interpolation.
    const double s = ticks - static_cast<double>(now.tick);
    const double rise = next[0] - now.state[0];
    const double bend =
        (1 - s) * (clock_step * rate(now.state)[0] - rise) - s * (clock_step * rate(next)[0] - rise);
    return now.state[0] + s * (rise + (1 - s) * bend);
  }

private:
  struct Snapshot {
    std::int64_t tick;
    Vector state;
  };

  /// The last two multiples of each of these are bookmarked, so that going back costs about as far as it
  /// goes.
  static constexpr std::array<std::int64_t, 3> strides{16, 256, 4096};

  void go_to(std::int64_t tick) {
    if (tick == now.tick)
      return;
    Snapshot start = tick > now.tick ? Snapshot{now.tick + 1, next} : bookmarks.back();
    for (const Snapshot &bookmark : bookmarks)
      if (start.tick < bookmark.tick && bookmark.tick <= tick)
        start = bookmark;
    for (now = start;; now = {now.tick + 1, next}) {
      for (std::size_t level = 0; level < strides.size() && now.tick % strides[level] == 0; ++level)
        bookmarks[2 * level + static_cast<std::size_t>(now.tick / strides[level] % 2)] = now;
      next = rk4_step(now.state);
      if (now.tick == tick)
        return;
    }
  }

  double speed;
  Snapshot now{};
  Vector next{};
  /// The last is the start.
  std::array<Snapshot, 2 * strides.size() + 1> bookmarks{};
};

class LorenzSource final : public Source {
public:
  explicit LorenzSource(const LorenzOptions &options)
      : options(options), profile(options.profile.empty() ? nullptr : steady_source(options.profile)) {}

  std::unique_ptr<ProjectedSource> project(const ProjectionRequest &request) const override {
    if (profile)
      return project_modulated(request, {{profile, LorenzSystem(options, 0)}});
    const Domain &domain = request.domain;
    const double spacing = (domain.right - domain.left) / static_cast<double>(options.n_points);
    const auto position = [left = domain.left, spacing](std::int64_t node) {
      return left + static_cast<double>(node) * spacing;
    };
    auto values = [options = options, periodic = domain.periodic(),
                   systems = std::unordered_map<std::int64_t, LorenzSystem>()](double t, std::int64_t node,
                                                                               std::span<double> xi) mutable {
      for (double &value : xi) {
        const std::int64_t index = periodic && node == options.n_points ? 0 : node;
        value = systems.try_emplace(index, options, index).first->second(t);
        ++node;
      }
    };
    return project_piecewise_linear(request, {options.n_points + 1, position, std::move(values)});
  }

  std::vector<Variation> variations(const Domain & /*domain*/) const override {
    return {{.steady_rate = options.speed / lorenz_time_scale}};
  }
  bool is_narrow(const Domain &domain) const override { return profile && profile->is_narrow(domain); }

  std::vector<std::string> warnings(const Domain &domain) const override {
    return profile ? profile->warnings(domain) : std::vector<std::string>{};
  }

private:
  static SourcePointer steady_source(const std::string &text) {
    const Expression expression(text);
    if (expression.depends_on_t())
      throw InputError("a Lorenz forcing's profile may depend on x, but not on t");
    return expression_source(expression);
  }

  LorenzOptions options;
  SourcePointer profile;
};

} // namespace

SourcePointer lorenz_source(const LorenzOptions &options) {
  if (options.n_points < 1 || !(options.speed > 0) || !std::isfinite(options.speed))
    throw InputError("a Lorenz forcing needs at least one point, and a positive, finite speed");
  if (!std::all_of(options.initial.begin(), options.initial.end(),
                   [](double value) { return std::abs(value) <= 100; }))
    throw InputError("a Lorenz system's initial values must lie between -100 and 100");
  return std::make_shared<LorenzSource>(options);
}

} // namespace holistic
