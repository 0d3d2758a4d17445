// The prices are nanoseconds for one cell, from benchmark_media.

#include "media/costs.h"

#include "data/features/survey.h"
#include "fine/lattice/medium.h"
#include "formulas/calculus.h"
#include "problem/scales.h"
#include "reduction/computed/closure_space.h"
#include "reduction/global_modes.h"
#include "reduction/modal_space.h"
#include "support/infinity.h"

namespace holistic {

namespace {

Data data_of(const Problem &problem, const MediumEquation &equation, std::size_t field) {
  Data data = problem.forcing[field];
  if (!equation.source.is_zero())
    data.add(1, formula_data(equation.source.expression()));
  for (const Wall &wall : problem.walls)
    if (const Formula datum = substituted(wall.on_it(wall.datum, problem.axes), Symbol::field(field), 0);
        wall.field == field && datum.is_given()) {
      data.add(1, formula_data(datum.expression()));
      data.add(1, wall.shift);
    }
  data.separate_fully();
  return data;
}

/// Whether K can hold all that its terms do to the field.
bool is_all_in_pencil(const Problem &problem, const MediumEquation &equation, std::size_t field) {
  const Expression growth = equation.growth.expression();
  return equation.reaction.is_zero() &&
         Survey(growth, problem.axes, 0)(elements_of(problem.axes)).value.high <= 0 &&
         std::ranges::all_of(problem.walls, [&](const Wall &wall) {
           return wall.field != field || (substituted(wall.datum, Symbol::field(field), 0).is_given() &&
                                          !partial(wall.datum, Symbol::field(field)).depends_on_time());
         });
}

} // namespace

Workload::Workload(const Problem &problem, std::vector<Axis> given)
    : problem(problem), cells(std::move(given)), reacts(!is_linear(problem) || problem.multiplies_forcing() ||
                                                        problem.system.forcing_factor.depends_on_time()) {
  for (const Axis &axis : cells)
    n_cells *= static_cast<double>(axis.n_elements);
  is_factored = factors_for_few_solves(cut_through(cells, 1), n_cells, 8, MPI_COMM_SELF);
  const Pace pace = pace_of(problem.variations(), problem.end_time);
  const double n_frames = problem.end_time / problem.frame_interval;
  n_steps = n_frames + 2 * pace.steady_rate * problem.end_time + pace.n_pieces +
            (problem.variations().empty() ? 0 : 16);
  for (std::size_t field = 0; const MediumEquation &equation : medium_equations(problem.system)) {
    has_modes = has_modes && equation.diffuses() && !equation.flows() && !problem.is_stochastic();
    reacts = reacts || !is_all_in_pencil(problem, equation, field);
    double count = 0, small = 0;
    for (const Data data = data_of(problem, equation, field++); const Data::Product &product : data.products)
      if (constexpr double shapes_of_moving_source = 16; !product.profile->is_steady()) {
        separates = false;
        count += shapes_of_moving_source;
      } else if (product.signal) {
        ++count;
        small += 5 * static_cast<double>(support_of(*product.profile, cells).size()) < n_cells ? 1 : 0;
      }
    n_loads = std::max(n_loads, count);
    n_small_loads = std::max(n_small_loads, small);
  }
  is_plain = has_modes && separates && !reacts;
  // With error control a step has five solves, and there are about five to one of those.
  n_solves = problem.is_steady ? (is_plain ? 3 : 100) : is_plain ? 11 * n_steps : 300 + 25 * n_steps;
  // The responses to several loads have their slowest modes in common.
  constexpr double modes_for_reaction = 30;
  n_modes = usual_n_modes(n_frames) + (reacts ? modes_for_reaction : 0) +
            n_loads * (usual_n_modes(std::max(n_frames, pace.rate * problem.end_time)) - 4);
}

double Workload::of_factoring() const {
  return cells.size() == 1 ? 100 : is_factored ? 1100 : 250;
}

double Workload::of_solve(bool is_in_block) const {
  constexpr double most_cached_cells = 1e5;
  return (cells.size() == 1 ? 20
          : is_factored     ? 50
                            : 400) /
         (is_in_block                   ? 2.5
          : n_cells < most_cached_cells ? 2
                                        : 1);
}

double Workload::on_lattice() const {
  constexpr double of_stage = 8;
  const double n_step_lengths = is_plain ? 1 : 8;
  return 1e-9 * static_cast<double>(problem.n_fields()) * n_cells *
         (of_factoring() + n_step_lengths * std::min(of_factoring(), 500.) +
          n_solves * (of_solve(false) + of_stage));
}

// Each new mode is held against all the earlier ones. A reaction is run about four times, on parts.
double Workload::on_modes() const {
  if (!has_modes || !separates || n_modes > most_global_modes)
    return infinity;
  const double of_modes = of_factoring() + n_modes * (of_solve(n_loads > 2) + 30 + 1.2 * n_modes);
  const double of_reaction = 4 * of_factoring() + 40 * of_solve(false) + (50 + n_steps) * (4 + n_modes / 8);
  return 1e-9 * static_cast<double>(problem.n_fields()) * n_cells * (of_modes + (reacts ? of_reaction : 0));
}

double Workload::on_closure(const Phases &refinement, int width, bool may_take_modes) const {
  const auto per_element = static_cast<double>(refinement[0] * refinement[1] * refinement[2]);
  const auto dimension = static_cast<double>(cells.size());
  const double n_elements = n_cells / per_element,
               in_patch = std::min(std::pow(2 * width + 1, dimension), n_elements);
  // A patch's factorisation, its solves, and the products of its columns.
  const double patch_size = in_patch * per_element;
  const double of_patch = patch_size * (100 + 2 * std::pow(patch_size, cells.size() == 3 ? 0.7 : 0.45)) +
                          150 * in_patch * in_patch;
  const double n_local = n_small_loads > few_loads ? n_small_loads : 0,
               n_global = 5 + 5 * (n_loads - n_local);
  const double set_up =
      (n_elements + 3 * n_local) * of_patch +
      n_cells * (3 * of_factoring() + (n_global + (reacts ? 30 : 8)) * (of_solve(false) + 60 + 2 * n_global));

  const double n_columns = n_elements + 4 * n_local + n_global;
  std::vector<Axis> elements = cells;
  for (std::size_t axis = 0; axis < cells.size(); ++axis)
    elements[axis].n_elements /= static_cast<std::int64_t>(refinement[axis]);
  const double cut = cut_through(elements, 2 * width + 1);
  const double n_entries =
      n_columns * std::min(cut * (cells.size() == 2 ? 6 / std::pow(n_columns, 0.2) : 1), n_columns / 2);
  const double of_parts = reacts || !separates ? n_cells / 16 * (in_patch + n_global + 10) : 0;
  const double n_runs = reacts ? 3 : 1;
  const double of_steps =
      may_take_modes && has_modes && repays_modes(n_columns, n_solves)
          ? n_runs * (std::pow(n_columns, 3) / 4 +
                      (of_parts > 0 ? 6 * (50 + n_steps) * (of_parts + n_columns * n_columns / 2) : 0))
          : n_runs * (8 * n_entries * cut / 30 + n_solves * (2.5 * n_entries + of_parts));
  return 1e-9 * static_cast<double>(problem.n_fields()) * (set_up + of_steps);
}

} // namespace holistic
