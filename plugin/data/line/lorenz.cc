#include "data/line/lorenz.h"

#include "data/line/lorenz_system.h"
#include "data/line/piecewise_linear.h"
#include "data/line/sources.h"
#include "grid/transfer.h"

#include <holistic/errors.h>

#include <algorithm>
#include <cmath>
#include <mutex>
#include <unordered_map>

namespace holistic {

namespace {

/// About the shortest time in which ξ changes by its size, on the attractor.
constexpr double lorenz_time_scale = 0.08;

/// The bookmarks that a restart has read, for some consecutive systems.
struct StoredSystems {
  Window systems;
  std::vector<double> numbers;
};

/// The systems that one projection has needed so far. Each projection is at its own time.
class Systems {
public:
  Systems(LorenzOptions options, std::int64_t count, std::shared_ptr<const StoredSystems> stored)
      : options(std::move(options)), count(count), stored(std::move(stored)) {}

  /// On a periodic domain, the last node is the first.
  double value(std::int64_t node, double t) {
    const std::int64_t index = node == count ? 0 : node;
    const auto [entry, is_new] = known.try_emplace(index, options, index);
    if (const auto offset =
            is_new ? std::size_t(wrap(index - stored->systems.first, count)) : stored->systems.size;
        offset < stored->systems.size)
      entry->second.restore(std::span(stored->numbers).subspan(offset * n_stored).first<n_stored>());
    return entry->second(t);
  }

  void store(Window systems, std::span<double> numbers) const {
    for (const auto &[index, system] : known)
      if (contains(systems, index))
        system.store(numbers.subspan(systems.offset_of(index) * n_stored).first<n_stored>());
  }

  void forget() { known.clear(); }

  static constexpr std::size_t n_stored = LorenzSystem::n_stored;

private:
  LorenzOptions options;
  std::int64_t count;
  std::shared_ptr<const StoredSystems> stored;
  std::unordered_map<std::int64_t, LorenzSystem> known;
};

class LorenzSource final : public Source {
public:
  explicit LorenzSource(LorenzOptions options) : options(std::move(options)) {}

  std::unique_ptr<ProjectedSource> project(const ProjectionRequest &request) const override {
    const Domain &domain = request.domain;
    const auto systems = std::make_shared<Systems>(options, n_systems(domain), stored);
    const std::lock_guard lock(mutex);
    std::erase_if(projections, [](const auto &projection) { return projection.expired(); });
    projections.push_back(systems);
    const double spacing = (domain.right - domain.left) / static_cast<double>(options.n_points);
    const auto position = [left = domain.left, spacing](std::int64_t node) {
      return left + static_cast<double>(node) * spacing;
    };
    const auto values = [systems](double t, std::int64_t node, std::span<double> xi) {
      for (double &value : xi)
        value = systems->value(node++, t);
    };
    return project_piecewise_linear(request, {options.n_points + 1, position, values});
  }

  void archive(Archive &archive, const std::string &prefix, const Layout &layout) const override {
    const Window owned = systems_on(layout.owned, layout);
    const Grid grid({{.n_elements = n_systems(layout.domain)}}, Form::grid_value, layout.communicator,
                    Box(owned));
    std::vector<double> numbers(owned.size * Systems::n_stored);
    const std::lock_guard lock(mutex);
    for (const auto &projection : projections)
      if (const auto systems = projection.lock())
        archive.restores() ? systems->forget() : systems->store(owned, numbers);
    archive.distributed(prefix + "lorenz", grid, Systems::n_stored, numbers);
    if (!archive.restores())
      return;
    // This covers the halos of the coarser companions too. A system beyond it would only be slower to start.
    constexpr int reach = 128;
    Window wanted = systems_on(layout.owned.widened(reach), layout).widened(1);
    wanted.size = std::min(wanted.size, grid.all().size());
    Transfer transfer(grid, {Box(wanted)}, 1, Systems::n_stored);
    transfer.exchange(numbers);
    *stored = {wanted, {transfer.values(0).begin(), transfer.values(0).end()}};
  }

  std::vector<Variation> variations(const Domain & /*domain*/) const override {
    return {{.steady_rate = options.speed / lorenz_time_scale}};
  }

private:
  std::int64_t n_systems(const Domain &domain) const {
    return options.n_points + (domain.periodic() ? 0 : 1);
  }

  /// Those that lie on some of a layout's points. Each lies on one.
  Window systems_on(Window points, const Layout &layout) const {
    const auto first_on = [&](std::int64_t point) {
      if (point == layout.n_points())
        return n_systems(layout.domain);
      return std::int64_t(
          std::ceil(double(point) / double(layout.domain.n_elements) * double(options.n_points)));
    };
    return between(first_on(points.first), first_on(points.end()));
  }

  LorenzOptions options;

  std::shared_ptr<StoredSystems> stored = std::make_shared<StoredSystems>();
  mutable std::mutex mutex;
  mutable std::vector<std::weak_ptr<Systems>> projections;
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
