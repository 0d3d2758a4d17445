#include "media/construction.h"

#include "compatibility/format.h"
#include "fine/lattice/grading.h"
#include "media/costs.h"
#include "media/set_up.h"
#include "reduction/computed/closure_space.h"
#include "reduction/global_modes.h"

#include <cmath>

namespace holistic {

namespace {

double product_of(const Phases &counts) {
  return static_cast<double>(counts[0] * counts[1] * counts[2]);
}

} // namespace

std::optional<Obstacle> MediumConstruction::obstacle(const Problem &problem) const {
  if (problem.system.is_lattice)
    return Obstacle{"", only_for_pdes};
  try {
    medium_equations(problem.system);
    return std::nullopt;
  } catch (const InputError &error) {
    return Obstacle{"", fmt::format("a medium takes linear diffusion and advection, and any reaction; but {}",
                                    error.what())};
  }
}

std::unique_ptr<Scheme> MediumConstruction::make(const Problem &problem) const {
  try {
    check_lowest_cells(problem);
    return scheme_for(make_medium(problem, options, problem.avoids_sampling));
  } catch (const InputError &error) {
    throw ProblemError(error.what());
  }
}

// Only a lattice's flows balance exactly, and only it keeps a steady start exactly still. Its cells also
// crowd round points and edges, where the others would refine a whole box.
double MediumConstruction::expected_error(const Problem &problem) const {
  if (problem.starts_steady || std::ranges::any_of(problem.measures, &Measure::is_flow))
    return 0;
  const bool may_grade = problem.axes.size() > 1 && (problem.is_steady || !problem.measures.empty());
  const std::optional<Grading> grading = may_grade ? Grading::of(problem) : std::nullopt;
  for (std::size_t axis = 0; grading && axis < problem.axes.size(); ++axis)
    if (grading->thinnest(axis) < 0.999 * (problem.axes[axis].high - problem.axes[axis].low))
      return 0;
  return 0.005;
}

// A closure's stencil is that of VᵀKV.
Work MediumConstruction::work(const Problem &problem) const {
  const std::size_t dimension = problem.axes.size();
  if (constexpr double of_cell = 300, nanoseconds_in_unit = 5;
      options.is_lattice && Workload(problem, problem.axes).is_plain) {
    const Phases cells = *refinement(problem);
    const Workload load(problem, refined(problem.axes, cells));
    const double seconds = !options.tolerance ? load.on_lattice()
                           : options.takes_global_modes
                               ? load.on_modes()
                               : load.on_closure(cells, options.width_in(dimension), true);
    return {.set_up = product_of(cells) * of_cell +
                      1e9 / nanoseconds_in_unit * (std::isfinite(seconds) ? seconds : load.on_lattice()) /
                          static_cast<double>(elements_of(problem.axes).size())};
  }
  return {options.is_lattice ? static_cast<double>(dimension)
                             : std::pow(4 * options.width_in(dimension) + 3, dimension)};
}

// The matrices, multigrid and the estimate's vectors take about the same for each cell. So do V, each load
// and each memory.
Footprint MediumConstruction::footprint(const Problem &problem) const {
  const Resolution resolution = resolution_of(problem, options);
  const std::size_t dimension = problem.axes.size();
  const double n_cells = product_of(resolution.refinement),
               per_cell = std::array{450., 750., 330.}[dimension - 1];
  // A closure is checked on a finer lattice, and a lattice on two coarser ones.
  const double n_finer = resolution.is_given ? 0 : n_cells * (options.is_lattice ? 2 : std::exp2(dimension));
  const auto near = [&](int reach) {
    return std::min(std::pow(2 * reach + 1, dimension),
                    static_cast<double>(elements_of(problem.axes).size()));
  };
  const int width = options.width_in(dimension);
  const Workload load(problem, refined(problem.axes, resolution.refinement));
  const double n_loads = 1 + load.n_loads - load.n_small_loads;
  Footprint found{.most_for_stepper = 0, .fixed = 0};
  for (const MediumEquation &equation : medium_equations(problem.system)) {
    found.shared += n_cells * per_cell;
    found.of_estimate += n_finer > 0 ? (n_finer - 0.6 * n_cells) * per_cell + 8 * n_loads * n_finer : 0;
    if (options.is_lattice && (options.takes_global_modes || !options.tolerance)) {
      // Multigrid takes more for the right sides that it solves together.
      found.of_member +=
          n_cells * (options.tolerance ? 8 * (n_loads + std::min(load.n_modes, double{most_global_modes})) +
                                             80 * std::min(load.n_loads, 3.)
                                       : 700 + 16 * n_loads);
      continue;
    }
    // A trial's errors are held, and then become memories. A linear run has its probes instead.
    const double n_local = load.n_small_loads > few_loads ? load.n_small_loads : 0;
    const double n_memories =
        5 + 6 * (1 + load.n_loads - n_local) + (equation.reaction.is_zero() ? 16 : 32) +
        8 * n_local * near(width) / static_cast<double>(elements_of(problem.axes).size());
    const double n_parts =
        equation.reaction.is_zero() ? 1 : product_of(reaction_parts(problem, options, resolution.refinement));
    found.shared += 8 * n_cells * (near(width) + n_memories) + 150 * near(2 * width + 1);
    found.of_member += n_cells * (60 + 8 * n_loads) + 8 * (n_parts + 3) * (near(width) + n_memories);
  }
  return found;
}

std::vector<std::string> MediumConstruction::warnings(const Problem &problem) const {
  return resolution_of(problem, options).warnings;
}

std::vector<std::string> MediumConstruction::lasting_warnings(const Problem &problem) const {
  const Resolution resolution = resolution_of(problem, options);
  return options.refinement && resolution.is_given ? resolution.warnings : std::vector<std::string>{};
}

std::string MediumConstruction::overload_warning(const Problem & /*problem*/, const Diagnostics &found,
                                                 double /*t*/) const {
  return fmt::format(
      "the Péclet number of a cell of the lattice is up to {:.3g}. Above {:g} its advection is upwind, "
      "which smears the field there; a scheme.refinement {:.0f} times as large would prevent that",
      found.cell_reynolds, found.cell_reynolds_limit,
      std::ceil(found.cell_reynolds / found.cell_reynolds_limit));
}

std::optional<std::string> MediumConstruction::advice() const {
  return options.is_lattice ? std::optional("raise scheme.refinement") : std::nullopt;
}

std::int64_t MediumConstruction::best_divided(const Problem &problem) const {
  return options.refinement ? 0 : raster_cells_of(problem);
}

std::optional<Phases> MediumConstruction::refinement(const Problem &problem) const {
  return resolution_of(problem, options).refinement;
}

ConstructionPointer MediumConstruction::for_trials(const Problem &problem, bool as_on_many_ranks) const {
  check_lowest_cells(problem);
  MediumOptions fixed = options;
  fixed.refinement = refinement(problem);
  fixed.store.reset();
  fixed.graded.reset();
  if (as_on_many_ranks)
    fixed.solver = MediumOptions::Solver::multigrid;
  return std::make_shared<MediumConstruction>(fixed);
}

} // namespace holistic
