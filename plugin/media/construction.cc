#include "media/construction.h"

#include "compatibility/format.h"
#include "media/mode_count.h"
#include "media/set_up.h"
#include "reduction/computed/closure_space.h"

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
    return scheme_for(std::make_shared<const Medium>(problem, options, problem.avoids_sampling));
  } catch (const InputError &error) {
    throw ProblemError(error.what());
  }
}

// A closure's stencil is that of VᵀKV.
Work MediumConstruction::work(const Problem &problem) const {
  const std::size_t dimension = problem.axes.size();
  if (constexpr double of_cell = 300, of_solve = 50; options.tolerance_of_modes)
    return {.set_up = product_of(*refinement(problem)) * (of_cell + of_solve * n_modes_of(problem))};
  return {options.is_lattice ? static_cast<double>(dimension)
                             : std::pow(4 * options.width_in(dimension) + 3, dimension)};
}

// The matrices, multigrid and the estimate's vectors take about the same for each cell. So do V, each load
// and each memory.
Footprint MediumConstruction::footprint(const Problem &problem) const {
  const Resolution resolution = resolution_of(problem, options);
  const std::size_t dimension = problem.axes.size();
  const double n_cells = product_of(resolution.refinement),
               per_cell = 500 + 150 * static_cast<double>(dimension);
  // A closure is checked on a finer lattice, and a lattice on two coarser ones.
  const double n_finer = resolution.is_given ? 0 : n_cells * (options.is_lattice ? 2 : std::exp2(dimension));
  const auto near = [&](int reach) {
    return std::min(std::pow(2 * reach + 1, dimension),
                    static_cast<double>(elements_of(problem.axes).size()));
  };
  const int width = options.width_in(dimension);
  const double n_modes = options.is_lattice && options.tolerance_of_modes ? n_modes_of(problem) : 0;
  Footprint found{.most_for_stepper = 0, .fixed = 0};
  for (std::size_t field = 0; const MediumEquation &equation : medium_equations(problem.system)) {
    const double n_loads = n_loads_of(problem, field++);
    found.shared += n_cells * per_cell;
    found.of_estimate += n_finer > 0 ? (n_finer - 0.6 * n_cells) * per_cell + 8 * n_loads * n_finer : 0;
    if (options.is_lattice) {
      found.of_member +=
          n_cells * (options.tolerance_of_modes ? 8 * (n_loads + 1.5 * n_modes) : 700 + 16 * n_loads);
      continue;
    }
    // A trial's errors are held, and then become memories.
    const double n_memories =
        std::min(5 + 6 * n_loads, double{most_memories}) + (equation.reaction.is_zero() ? 0 : 32);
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
