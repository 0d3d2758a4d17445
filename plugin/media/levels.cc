// A medium's way up: its closure, then that with more memories on smaller elements, and at last its lattice.
// It starts on the way that is counted to cost least, which may be the global modes.

#include "compatibility/format.h"
#include "fine/lattice/demands.h"
#include "fine/lattice/grading.h"
#include "fine/lattice/medium.h"
#include "formulas/calculus.h"
#include "media/construction.h"
#include "media/costs.h"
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

/// Options of the closure's own are a wish for it.
bool is_free_to_choose(const MediumOptions &options) {
  return !options.is_lattice && !options.is_wanted && !options.width;
}

/// The elements on which a closure of these cells is cheapest. Larger ones cost more to solve, but may be few
/// enough for their modes.
Phases cheapest_refinement(const Workload &load, const std::vector<Axis> &cells, int width) {
  std::array<Phases, 2> choices{{{1, 1, 1}, {1, 1, 1}}};
  for (UsualCells usual = usual_cells[cells.size() - 1]; Phases & refinement : choices) {
    for (std::size_t axis = 0; axis < cells.size(); ++axis)
      refinement[axis] = static_cast<std::size_t>(cells[axis].n_elements /
                                                  elements_on_raster(cells[axis].n_elements, 1, usual));
    usual.usual_most = usual.most;
  }
  // They are less accurate too.
  return 1.5 * load.on_closure(choices[1], width, true) < load.on_closure(choices[0], width, true)
             ? choices[1]
             : choices[0];
}

/// Whether a layer is too thin for equal cells.
bool needs_grading(const std::optional<Grading> &grading, const std::vector<Axis> &cells) {
  for (std::size_t axis = 0; grading && axis < cells.size(); ++axis)
    if (grading->thinnest(axis) < 2 * cells[axis].spacing())
      return true;
  return false;
}

/// A raster is its own lattice, even if the elements do not divide it.
std::vector<Axis> cells_of(const Problem &problem, const MediumOptions &options, const Resolution &usual) {
  std::vector<Axis> cells = refined(problem.axes, usual.refinement);
  if (options.refinement)
    return cells;
  if (const std::optional<Grading> grading = Grading::of(problem); needs_grading(grading, cells))
    return grading->axes({1, 1, 1});
  for (std::size_t axis = 0; axis < cells.size(); ++axis)
    if (usual.raster_cells[axis] > 0)
      cells[axis].n_elements = usual.raster_cells[axis];
  return cells;
}

/// The counted seconds of each way. A plain problem's closure is free to have its own elements.
struct Choice {
  Choice(const Problem &problem, const MediumOptions &options, const Level &level, const Resolution &usual)
      : cells(cells_of(problem, options, usual)), load(problem, cells) {
    const Phases sides =
        load.is_plain ? cheapest_refinement(load, cells, options.width_in(cells.size())) : usual.refinement;
    // Its own error is about a thousandth.
    const bool serves = !cells.front().faces && sides[0] * sides[1] * sides[2] > 1 &&
                        !(load.is_plain && level.accuracy < 2e-3);
    closure = serves ? load.on_closure(sides, options.width_in(cells.size()), true) : infinity;
  }

  /// The closure may have to be given up, which the modes seldom are. They also serve later runs.
  bool takes_modes() const { return modes <= 2 * closure && std::isfinite(modes); }
  bool takes_lattice() const { return lattice < std::min(takes_modes() ? modes / 1.5 : infinity, closure); }

  std::string describe() const {
    const auto spelt = [](double seconds) {
      return std::isfinite(seconds) ? fmt::format("{:.2g} s", seconds) : "no way";
    };
    return fmt::format("by counted work, global modes: {}; the closure: {}; the whole lattice: {}",
                       spelt(modes), spelt(closure), spelt(lattice));
  }

  std::vector<Axis> cells;
  Workload load;
  double modes = load.on_modes(), closure = 0, lattice = load.on_lattice();
};

/// Sets the options of a level's way. Returns whether it stands for the whole lattice, which other lattices
/// check.
bool choose_way(MediumOptions &options, const Problem &problem, const Level &level, const Resolution &usual) {
  bool is_whole = level.remedy == Level::fallback || problem.is_steady;
  if (is_free_to_choose(options) && level.remedy != Level::mended && !problem.is_steady) {
    const Choice choice(problem, options, level, usual);
    const bool is_modal = level.remedy == Level::modal;
    if (is_modal || is_whole == choice.takes_lattice())
      options.reason = choice.describe();
    is_whole = is_whole || (is_modal && choice.load.is_plain);
    // The first level was chosen for the usual accuracy, and a closure may not serve the run's.
    if (is_modal && !(is_whole && choice.takes_lattice())) {
      options.tolerance =
          0.4 * level.accuracy / std::pow(is_whole ? std::max(std::ranges::max(level.fineness), 1.) : 1, 2);
      options.takes_global_modes = choice.takes_modes();
    }
  }
  options.is_lattice = options.is_lattice || is_whole;
  options.always_mends = level.remedy == Level::mended;
  if (constexpr double usual_steps_serve = 5e-3;
      options.tolerance || is_whole || level.accuracy < usual_steps_serve)
    options.step_tolerance = options.tolerance.value_or(level.accuracy / 10);
  return is_whole;
}

} // namespace

Level MediumConstruction::first_level(const Problem &problem) const {
  const Resolution usual = resolution_of(problem, options);
  const std::vector<Axis> cells = refined(problem.axes, usual.refinement), solved = at(problem, {}).axes;
  const std::optional<Grading> grading = options.refinement ? std::nullopt : Grading::of(problem);
  bool takes_lattice = (!options.is_lattice && defeats_closure(problem)) || needs_grading(grading, cells);
  Level level;
  for (std::size_t axis = 0; axis < cells.size(); ++axis) {
    takes_lattice = takes_lattice || (solved[axis].n_elements == usual.raster_cells[axis] &&
                                      solved[axis] != problem.axes[axis]);
    if (constexpr double bearable = 2; usual.radians[axis] > bearable && !usual.is_given_along[axis])
      level.fineness[axis] = std::ceil(usual.radians[axis] / bearable);
  }
  // One solve is all that a steady state takes.
  if (problem.is_steady)
    return {level.fineness, Level::fallback};
  if (!is_free_to_choose(options)) {
    level.remedy = takes_lattice && !options.is_wanted ? Level::fallback : Level::none;
    return level;
  }
  const Choice choice(problem, options, level, usual);
  if (choice.load.is_plain && (choice.takes_modes() || !grading))
    takes_lattice = false;
  level.remedy = takes_lattice || choice.takes_lattice() ? Level::fallback
                 : choice.load.has_modes                 ? Level::modal
                                                         : Level::none;
  return level;
}

std::optional<Level> MediumConstruction::next_level(const Problem &problem, Level level,
                                                    const Shortfall &shortfall) const {
  const Resolution usual = resolution_of(problem, options);
  if (level.remedy == Level::modal && Workload(problem, problem.axes).is_plain) {
    // A raster has no finer lattice, so there the fineness only tightens the space, once and for a small
    // error.
    const bool is_raster = std::ranges::count(usual.raster_cells, 0) ==
                           std::ssize(usual.raster_cells) - std::ssize(problem.axes);
    if (shortfall.excess > (is_raster ? 5 : 1e9) || (is_raster && level.fineness[0] > 1))
      return Level{level.fineness, Level::fallback};
    level.fineness[0] *= is_raster ? 5 : 1;
    if (is_raster)
      return level;
    // A second shortfall may well be a closure's own, which no finer lattice would mend.
    if (!Choice(problem, options, level, usual).takes_modes() &&
        level.fineness != first_level(problem).fineness)
      level.remedy = Level::fallback;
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
  const Resolution usual = resolution_of(problem, options);
  const bool is_whole = choose_way(own, problem, level, usual);
  const bool has_own_elements = is_whole && own.tolerance && !own.takes_global_modes;
  Approach approach{problem.axes, nullptr, own.is_lattice};
  if (const auto grading =
          is_whole && !options.refinement && !has_own_elements ? Grading::of(problem) : std::nullopt) {
    own.graded = grading->axes(level.fineness);
    own.refinement = Phases{1, 1, 1};
    for (std::size_t axis = 0; axis < problem.axes.size(); ++axis)
      approach.axes[axis].n_elements = (*own.graded)[axis].n_elements;
    approach.construction = std::make_shared<MediumConstruction>(own);
    return approach;
  }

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
  if (has_own_elements) {
    const std::vector<Axis> all = refined(approach.axes, refinement);
    refinement = cheapest_refinement(Workload(problem, all), all, options.width_in(all.size()));
    for (std::size_t axis = 0; axis < all.size(); ++axis)
      approach.axes[axis].n_elements = all[axis].n_elements / static_cast<std::int64_t>(refinement[axis]);
    // A second attempt reaches further.
    own.width = options.width_in(all.size()) + (*own.tolerance < level.accuracy / 20 ? 1 : 0);
  }
  own.refinement = refinement;
  approach.construction = std::make_shared<MediumConstruction>(own);
  return approach;
}

} // namespace holistic
