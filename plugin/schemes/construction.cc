#include "schemes/construction.h"

#include "compatibility/format.h"

#include <cassert>
#include <cmath>

namespace holistic {

std::string Construction::overload_warning(const Problem &problem, const Diagnostics &found, double t) const {
  return fmt::format(
      "the cell Reynolds number is {:.3g} at t = {:g}, and this scheme bears {:.3g}; expect large "
      "errors or a blow-up with fewer than {} elements",
      found.cell_reynolds, t, found.cell_reynolds_limit,
      describe_elements(problem.axes, found.cell_reynolds / found.cell_reynolds_limit));
}

std::optional<Level> Construction::next_level(const Problem &problem, Level level,
                                              const Shortfall &shortfall) const {
  for (std::size_t axis = 0; axis < problem.axes.size(); ++axis)
    if (double &fineness = level.fineness[axis]; shortfall.factors[axis] > 1)
      fineness = std::max(std::round(fineness * shortfall.factors[axis] + 0.2), fineness + 1);
  return level;
}

Approach Construction::at(const Problem &problem, const Level &level) const {
  Approach approach{problem.axes};
  for (std::size_t a = 0; a < problem.axes.size(); ++a) {
    const double fineness = level.fineness[a] < 1.75 ? level.fineness[a] : std::ceil(level.fineness[a] - 0.5);
    approach.axes[a].n_elements =
        std::llround(std::ceil(fineness * static_cast<double>(problem.axes[a].n_elements) - 1e-6));
  }
  return approach;
}

std::variant<std::size_t, Obstacle> choose(std::span<const ConstructionPointer> candidates,
                                           const Problem &problem) {
  assert(!candidates.empty());
  std::variant<std::size_t, Obstacle> best = Obstacle{};
  std::pair least{std::numeric_limits<double>::max(), 0.};
  for (std::size_t i = 0; i < candidates.size(); ++i)
    if (std::optional<Obstacle> obstacle = candidates[i]->obstacle(problem)) {
      if (const Obstacle *earlier = std::get_if<Obstacle>(&best); earlier && earlier->key.empty())
        best = std::move(*obstacle);
    } else if (candidates.size() == 1) {
      return i;
    } else if (const std::pair merit{candidates[i]->expected_error(problem),
                                     candidates[i]->work(problem).per_unknown};
               merit < least) {
      least = merit;
      best = i;
    }
  return best;
}

} // namespace holistic
