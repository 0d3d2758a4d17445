#include "media/effective.h"

#include "fine/lattice/resolution.h"
#include "grid/places.h"
#include "media/cell_problems.h"
#include "media/construction.h"
#include "parallel/ram.h"
#include "parallel/ranks.h"

#include <fmt/format.h>

namespace holistic {

namespace {

/// The peak for a medium without holes.
constexpr double bytes_per_cell = 300, bytes_per_hole = 130;

double count_of(const std::vector<Axis> &cells) {
  return static_cast<double>(elements_of(cells).size());
}

/// The same cell problems on ever finer lattices.
class LatticeSequence {
public:
  LatticeSequence(Problem given, const MediumOptions &options, std::vector<std::size_t> axes,
                  std::optional<double> accuracy)
      : problem(std::move(given)), construction(options), axes(std::move(axes)), accuracy(accuracy),
        equation(medium_equations(problem.system).front()) {
    equation = {.diffusivity = equation.diffusivity, .weight = equation.weight};
    for (Formula &k : equation.diffusivity)
      k = equation.weight.number() ? Formula("/", {k, equation.weight}) : k;
  }

  Effective converge() {
    Level level = construction.first_level(problem);
    if (const std::optional<std::string> shortage = shortage_at(level, bytes_per_hole))
      throw InputError(*shortage);
    Effective found = solve(level, false);
    if (is_given)
      return found;
    const Position of_solver = found.errors;
    // Layers that are finer than the cells have two bounds, so that two lattices cannot agree in ignorance.
    Effective coarser = solve(scaled(level, 0.5), true);
    for (Position last_gaps{}, last_leads{};;
         coarser = std::exchange(found, solve(level = scaled(level, 2), false))) {
      const double lead = lead_of(found.cells, coarser.cells);
      for (const std::size_t axis : axes) {
        const double own = found.tensor[axis][axis], gap = std::abs(own - coarser.tensor[axis][axis]);
        const double order =
            last_gaps[axis] > 0 && gap > 0
                ? std::clamp(std::log(last_gaps[axis] / gap) / std::log(last_leads[axis]), 0.5, 2.)
                : 1;
        found.errors[axis] =
            of_solver[axis] + (gap > 0 ? std::min(gap / (std::pow(lead, order) - 1) / own, 1.) : 0);
        std::tie(last_gaps[axis], last_leads[axis]) = std::pair(gap, lead);
      }
      if (std::ranges::all_of(axes,
                              [&](std::size_t axis) { return found.errors[axis] <= accuracy.value_or(1); }))
        return found;
      if (const std::optional<std::string> shortage = shortage_at(scaled(level, 2), bytes_per_cell)) {
        found.shortfall = *shortage;
        return found;
      }
    }
  }

private:
  static Level scaled(Level level, double ratio) {
    for (double &fineness : level.fineness)
      fineness *= ratio;
    return level;
  }

  static double lead_of(const std::vector<Axis> &fine, const std::vector<Axis> &coarse) {
    double lead = 1.25;
    for (std::size_t axis = 0; axis < fine.size(); ++axis)
      lead = std::max(lead, static_cast<double>(fine[axis].n_elements) /
                                static_cast<double>(coarse[axis].n_elements));
    return lead;
  }

  /// With the options that make its lattice.
  std::pair<Problem, MediumOptions> at(const Level &level) const {
    const Approach approach = construction.at(problem, level);
    Problem solved = problem;
    solved.axes = approach.axes;
    return {solved, dynamic_cast<const MediumConstruction &>(*approach.construction).options};
  }

  std::optional<std::string> shortage_at(const Level &level, double bytes) const {
    const auto [solved, options] = at(level);
    const std::vector<Axis> cells = refined(solved.axes, options.refinement.value());
    const double needed = bytes * count_of(cells) / n_ranks_of(problem.communicator),
                 room = ram_of_rank(problem.communicator);
    if (needed <= room && count_of(cells) < std::numeric_limits<int>::max())
      return std::nullopt;
    return fmt::format("a lattice of {} cells needs about {:.3g} GB of memory on each rank, where each has "
                       "{:.3g} GB; use more nodes, or ask for less",
                       describe_elements(cells), needed / 1e9, room / 1e9);
  }

  Effective solve(const Level &level, bool is_upper_bound) {
    const auto [solved, options] = at(level);
    const Lattice lattice(options.graded.value_or(solved.axes), options.refinement.value(),
                          problem.communicator);
    is_given = resolution_of(solved, options).is_given;
    return solve_cell_problems(lattice, solved, equation, axes,
                               accuracy.value_or(Level{}.accuracy) / (is_given ? 4 : 20), is_upper_bound);
  }

  Problem problem;
  MediumConstruction construction;
  std::vector<std::size_t> axes;
  std::optional<double> accuracy;
  MediumEquation equation;
  /// Whether the lattice is a raster's own.
  bool is_given = false;
};

} // namespace

Effective effective_medium(Problem problem, const MediumOptions &lattice, const EffectiveOptions &options) {
  problem.is_steady = true;
  problem.initial = problem.forcing = std::vector<Data>(problem.n_fields());
  problem.measures.clear();
  problem.walls.clear();
  // With fewer cells, a link round a periodic axis could not be told from the one within.
  for (Axis &axis : problem.axes) {
    axis.periodic = options.is_periodic;
    axis.n_elements = std::max<std::int64_t>(axis.n_elements, axis.periodic ? 3 : 1);
  }
  if (const std::optional<Obstacle> obstacle = MediumConstruction(lattice).obstacle(problem))
    throw InputError(obstacle->cause);
  if (!medium_equations(problem.system).front().diffuses())
    throw InputError(fmt::format("the first field, {}, does not diffuse", problem.system.fields.front()));
  check_lowest_cells(problem);
  if (options.is_periodic)
    return LatticeSequence(problem, lattice, options.axes, options.accuracy).converge();

  std::optional<Effective> all;
  for (const std::size_t axis : options.axes) {
    problem.walls = {{axis, false, 0, "inlet", Wall::Kind::value},
                     {axis, true, 0, "outlet", Wall::Kind::value}};
    const Effective one = LatticeSequence(problem, lattice, {axis}, options.accuracy).converge();
    Effective &sum = all ? *all : all.emplace(one);
    std::tie(sum.tensor[axis], sum.means[axis], sum.errors[axis]) =
        std::tie(one.tensor[axis], one.means[axis], one.errors[axis]);
    sum.cells = count_of(one.cells) > count_of(sum.cells) ? one.cells : sum.cells;
    sum.shortfall = one.shortfall.empty() ? sum.shortfall : one.shortfall;
  }
  return all.value();
}

} // namespace holistic
