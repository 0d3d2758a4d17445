// A medium's way up: its closure, then that with more memories on smaller elements, and at last its lattice.
// A linear problem with few loads starts on its lattice's global modes instead.

#include "fine/lattice/demands.h"
#include "fine/lattice/grading.h"
#include "fine/lattice/medium.h"
#include "formulas/calculus.h"
#include "media/construction.h"
#include "media/mode_count.h"
#include "problem/scales.h"

namespace holistic {

namespace {

/// The elements along an axis for a closure on a raster of so many cells. They divide those, and are the
/// wanted ones if that leaves patches of a bearable size.
std::int64_t elements_on_raster(std::int64_t n_cells, std::int64_t wanted, const UsualCells &usual) {
  const double wanted_side = static_cast<double>(n_cells) / static_cast<double>(wanted);
  if (n_cells % wanted == 0 && wanted_side <= usual.most)
    return wanted;
  const auto distance = [&](std::int64_t side) {
    return std::abs(std::log(static_cast<double>(side) / std::min(wanted_side, usual.usual_most)));
  };
  std::int64_t best = 1;
  for (std::int64_t side = 2; static_cast<double>(side) <= usual.most; ++side)
    if (n_cells % side == 0 && distance(side) < distance(best))
      best = side;
  return n_cells / best;
}

/// A front that is thinner than an element needs the lattice, and so does a field that follows its reaction
/// cell by cell.
bool defeats_closure(const Problem &problem) {
  const Position width = scales_of(problem, ranges_with_seeds(problem)).of_growth;
  for (std::size_t axis = 0; axis < problem.axes.size(); ++axis)
    if (problem.axes[axis].spacing() > 4 * width[axis])
      return true;
  return std::ranges::any_of(medium_equations(problem.system), [](const MediumEquation &equation) {
    return !equation.diffuses() && (equation.reaction.depends_on_position() ||
                                    equation.growth.depends_on_position() || degree(equation.reaction) != 1);
  });
}

/// The closure takes as long as some hundreds of fine solves, and a mode takes one. Options of the closure's
/// own are a wish for it.
bool prefers_modes(const Problem &problem, const MediumOptions &options) {
  constexpr double solves_for_closure = 300;
  return !options.is_lattice && !options.is_wanted && !options.width && options.store.value_or("").empty() &&
         n_modes_of(problem) <= solves_for_closure;
}

} // namespace

Level MediumConstruction::first_level(const Problem &problem) const {
  const Resolution usual = resolution_of(problem, options);
  const std::vector<Axis> cells = refined(problem.axes, usual.refinement), solved = at(problem, {}).axes;
  const std::optional<Grading> grading = options.refinement ? std::nullopt : Grading::of(problem);
  bool takes_lattice = !options.is_lattice && defeats_closure(problem);
  Level level;
  for (std::size_t axis = 0; axis < cells.size(); ++axis) {
    takes_lattice =
        takes_lattice || (grading && grading->thinnest(axis) < 2 * cells[axis].spacing()) ||
        (solved[axis].n_elements == usual.raster_cells[axis] && solved[axis] != problem.axes[axis]);
    if (constexpr double bearable = 2; usual.radians[axis] > bearable && !usual.is_given_along[axis])
      level.fineness[axis] = std::ceil(usual.radians[axis] / bearable);
  }
  level.remedy = prefers_modes(problem, options)       ? Level::modal
                 : takes_lattice && !options.is_wanted ? Level::fallback
                                                       : Level::none;
  return level;
}

std::optional<Level> MediumConstruction::next_level(const Problem &problem, Level level,
                                                    const Shortfall &shortfall) const {
  const Resolution usual = resolution_of(problem, options);
  if (level.remedy == Level::modal) {
    // A raster has no finer lattice, so there the fineness only tightens the modes, and only once.
    const bool is_raster = std::ranges::count(usual.raster_cells, 0) ==
                           std::ssize(usual.raster_cells) - std::ssize(problem.axes);
    if (std::isinf(shortfall.excess) || (is_raster && level.fineness[0] > 1))
      return Level{level.fineness, Level::fallback};
    level.fineness[0] *= is_raster ? 5 : 1;
    if (is_raster)
      return level;
  } else if (!options.is_lattice && level.remedy != Level::fallback) {
    // A second closure costs less than the lattice only if that is large. It mends only a small error, and
    // none of the lattice's own.
    constexpr double most_cheap_cells = 3e4, most_excess = 5;
    const auto n_cells = static_cast<double>(elements_of(refined(problem.axes, usual.refinement)).size());
    if (level.remedy == Level::mended || shortfall.excess > most_excess ||
        ((n_cells < most_cheap_cells || !usual.is_given) && !options.is_wanted))
      return Level{level.remedy == Level::mended ? first_level(problem).fineness : level.fineness,
                   Level::fallback};
    for (std::size_t axis = 0; axis < problem.axes.size(); ++axis)
      level.fineness[axis] *= usual.raster_cells[axis] == 0 || usual.refinement[axis] >= 4 ? 2 : 1;
    return Level{level.fineness, Level::mended};
  }
  const Level last = level;
  for (std::size_t axis = 0; axis < problem.axes.size(); ++axis)
    if (usual.raster_cells[axis] == 0 && shortfall.factors[axis] > 1)
      level.fineness[axis] = std::ceil(4 * level.fineness[axis] * shortfall.factors[axis] - 0.2) / 4;
  return level == last ? std::nullopt : std::optional(level);
}

Approach MediumConstruction::at(const Problem &problem, const Level &level) const {
  MediumOptions own = options;
  const bool is_whole = level.remedy >= Level::fallback;
  own.is_lattice = options.is_lattice || is_whole;
  if (level.remedy == Level::modal)
    own.tolerance_of_modes =
        0.4 * level.accuracy / std::pow(std::max(std::ranges::max(level.fineness), 1.), 2);
  own.always_mends = level.remedy == Level::mended;
  Approach approach{problem.axes, nullptr, own.is_lattice};
  if (const auto grading = is_whole && !options.refinement ? Grading::of(problem) : std::nullopt) {
    own.graded = grading->axes(level.fineness);
    own.refinement = Phases{1, 1, 1};
    for (std::size_t axis = 0; axis < problem.axes.size(); ++axis)
      approach.axes[axis].n_elements = (*own.graded)[axis].n_elements;
    approach.construction = std::make_shared<MediumConstruction>(own);
    return approach;
  }

  const Resolution usual = resolution_of(problem, options);
  const UsualCells &cells = usual_cells[problem.axes.size() - 1];
  Phases refinement = usual.refinement;
  for (std::size_t axis = 0; axis < problem.axes.size(); ++axis) {
    std::int64_t &n_elements = approach.axes[axis].n_elements;
    const double fineness = level.fineness[axis];
    const std::int64_t smaller = n_elements * std::llround(fineness);
    if (usual.raster_cells[axis] > 0) {
      const std::int64_t n_cells = options.refinement
                                       ? n_elements * static_cast<std::int64_t>(refinement[axis])
                                       : usual.raster_cells[axis];
      if (!own.is_lattice)
        n_elements = options.refinement && smaller == n_elements
                         ? n_elements
                         : elements_on_raster(n_cells, smaller, cells);
      else if (n_cells % n_elements != 0)
        n_elements = n_cells;
      refinement[axis] = static_cast<std::size_t>(n_cells / n_elements);
    } else if (own.is_lattice) {
      refinement[axis] =
          static_cast<std::size_t>(std::ceil(fineness * static_cast<double>(refinement[axis]) - 1e-6));
    } else {
      n_elements = smaller;
      if (!options.refinement && usual.radians[axis] <= radians_in_cell && refinement[axis] % 2 == 0 &&
          fineness == 2)
        refinement[axis] = std::max(refinement[axis] / 2, static_cast<std::size_t>(cells.least));
    }
  }
  own.refinement = refinement;
  approach.construction = std::make_shared<MediumConstruction>(own);
  return approach;
}

} // namespace holistic
