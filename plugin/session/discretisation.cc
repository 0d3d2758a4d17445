#include "session/discretisation.h"

#include "compatibility/format.h"
#include "grid/huge_pages.h"
#include "grid/ranges.h"
#include "grid/restriction.h"
#include "measures/grid_view.h"
#include "parallel/logging.h"
#include "problem/mistakes.h"
#include "problem/steady.h"
#include "session/problem_dynamics.h"
#include "stepping/steady_solver.h"

#include <cmath>
#include <numeric>
#include <utility>

namespace holistic {

namespace {

/// A medium finds its own steady start. Any other scheme is given that as its initial fields.
Problem as_solved(Problem problem, std::vector<Axis> axes, const ConstructionPointer &construction) {
  problem.axes = std::move(axes);
  if (!problem.starts_steady || construction->refinement(problem))
    return problem;
  const Discretisation still(frozen_at_start(problem), construction);
  const double long_time = still.problem.end_time;
  std::vector<double> u = still.initial_state();
  settle(*still.scheme, still.dynamics.traits, long_time, long_time, u);
  problem.initial.clear();
  for (const auto &field : whole_fields(*still.scheme, still.problem, long_time, u))
    problem.initial.push_back(
        {.products = {
             {problem.axes.size() == 1
                  ? line_profile(SpaceTimeFunction::steady([field](double x) { return field({x}); }), true)
                  : function_profile([field](const Position &place, double) { return field(place); }, true,
                                     {}, {.is_smooth = true})}}});
  problem.starts_steady = false;
  return problem;
}

Grid grid_to_show(std::vector<Axis> axes, const Scheme &scheme) {
  const Grid own = scheme.shape().grid;
  for (std::size_t a = 0; a < axes.size() && !scheme.offers().fine_field; ++a)
    axes[a].n_elements = std::min(axes[a].n_elements, own.axes[a].n_elements);
  Grid grid(std::move(axes), own.form, own.communicator);
  grid.form_of_parts = own.form_of_parts;
  return grid.axes == own.axes ? own : grid;
}

std::vector<double> each_restricted(std::span<const double> fields, std::size_t n_fields, const Grid &from,
                                    const Grid &to, int n_nodes) {
  std::vector<double> all = restricted(fields.first(from.owned.size()), from, to, n_nodes);
  for (std::size_t f = 1; f < n_fields; ++f)
    std::ranges::copy(restricted(fields.subspan(f * from.owned.size(), from.owned.size()), from, to, n_nodes),
                      std::back_inserter(all));
  return all;
}

/// The parts of a scheme's elements whose points include those of `wanted`, unless they would be too many.
int parts_to_reach(const Grid &own, const Grid &wanted) {
  std::int64_t exact = 1, near = 1;
  for (std::size_t a = 0; a < own.dimension(); ++a) {
    const std::int64_t n_own = own.axes[a].n_elements,
                       n_wanted = wanted.axes[a].n_elements * wanted.axes[a].n_parts;
    exact = std::lcm(exact, n_wanted / std::gcd(n_wanted, n_own));
    near = std::max(near, (2 * n_wanted + n_own - 1) / n_own);
  }
  constexpr double most_points = 1e7;
  const double n_points = static_cast<double>(own.all().size()) * std::pow(exact, own.dimension());
  return static_cast<int>(n_points > most_points ? std::min(exact, near) : exact);
}

} // namespace

Discretisation::Discretisation(const Problem &given, const ConstructionPointer &maker,
                               const std::optional<Level> &level, std::unique_ptr<Scheme> made)
    : Discretisation(given, maker, level ? maker->at(given, *level) : Approach{given.axes}, std::move(made)) {
  keeps_grid = !level;
  accuracy = level ? level->accuracy : accuracy;
}

Discretisation::Discretisation(const Problem &given, const ConstructionPointer &maker,
                               const Approach &approach, std::unique_ptr<Scheme> made)
    : problem(as_solved(given, approach.axes, approach.construction ? approach.construction : maker)),
      construction(approach.construction ? approach.construction : maker),
      scheme(made ? std::move(made) : construction->make(problem)),
      dynamics(dynamics_of(problem, *construction, *scheme)),
      shown(approach.axes == given.axes && !approach.is_lattice ? scheme->shape().grid
                                                                : grid_to_show(given.axes, *scheme)) {}

Grid Discretisation::solved_grid() const {
  const FineField *fine = scheme->offers().fine_field;
  return fine ? fine->fine_grid() : scheme->shape().grid;
}

bool Discretisation::is_given() const {
  const FineField *fine = scheme->offers().fine_field;
  return fine && std::ranges::count(fine->is_given(), true) == std::ssize(problem.axes);
}

std::vector<double> Discretisation::resampled(std::span<const double> fields, const Grid &to,
                                              int n_nodes) const {
  const auto on_it = [&](std::span<const double> values, int count) {
    return each_restricted(values, problem.n_fields(), solved_grid(), to, count);
  };
  const FineField *fine = scheme->offers().fine_field;
  if (!fine)
    return on_it(fields, n_nodes);
  std::vector<double> weighted = fine->fine_material(), result = on_it(fields, 2);
  if (global_range(weighted, to.communicator).low == 1)
    return result;
  const std::vector<double> material = on_it(weighted, 2);
  std::ranges::transform(weighted, fields, weighted.begin(), std::multiplies{});
  weighted = on_it(weighted, 2);
  for (std::size_t i = 0; i < result.size(); ++i)
    result[i] = material[i] > 0 ? weighted[i] / material[i] : result[i];
  return result;
}

void Discretisation::add(std::span<const double> changes, std::span<double> u) const {
  if (const FineField *fine = scheme->offers().fine_field)
    return fine->add_fine(changes, u);
  for (std::size_t i = 0, per_point = scheme->shape().per_point; i < u.size(); ++i)
    u[i] += changes[i / per_point];
}

std::vector<double> Discretisation::initial_state() const {
  std::vector<double> u = zeros_on_huge_pages(scheme->extent().size());
  scheme->initialize(u);
  if (!is_finite_on_all_ranks(u, problem.communicator))
    throw ProblemError(dynamics.fault_in_data(problem.start_time, problem.start_time)
                           .value_or(fmt::format("initial: the initial field is not finite near {}",
                                                 scheme->place_of_largest(u))));
  return u;
}

std::vector<double> Discretisation::frame(double t, std::span<const double> u) const {
  if (const FineField *fine = scheme->offers().fine_field; fine && !shows_own_grid())
    return resampled(fine->fine_values(t, u), shown);
  std::vector<double> values(scheme->shape().frame_size()), amplitudes(values.size());
  scheme->report(t, u, values, amplitudes);
  return shows_own_grid() ? std::move(values) : resampled(values, shown);
}

std::vector<double> Discretisation::subgrid_frame(double t, std::span<const double> u, int n_parts) const {
  const Grid own = scheme->shape().grid, parts = shown.subdivided(n_parts);
  std::vector<double> values;
  if (shows_own_grid()) {
    values = scheme->subgrid_frame(t, u, n_parts);
  } else if (const FineField *fine = scheme->offers().fine_field) {
    values = resampled(fine->fine_values(t, u), parts);
  } else {
    const int n_own = parts_to_reach(own, parts);
    values = each_restricted(scheme->subgrid_frame(t, u, n_own), problem.n_fields(), own.subdivided(n_own),
                             parts, 4);
  }
  if (t == problem.start_time)
    show_start(parts, values);
  return values;
}

std::shared_ptr<FieldView> Discretisation::view(bool has_regions) const {
  if (std::shared_ptr<FieldView> own = scheme->field_view())
    return own;
  const auto is_local = [](const Measure &measure) { return measure.kind == Measure::Kind::probe; };
  return grid_view(*scheme, problem, has_regions || !std::ranges::all_of(problem.measures, is_local),
                   accuracy);
}

std::vector<double> Discretisation::measures(double t, std::span<const double> u) const {
  if (problem.measures.empty())
    return {};
  if (!gauge)
    gauge.emplace(view(), problem, problem.measures);
  return gauge->read(t, u);
}

std::vector<double> Discretisation::fluxes(double t, std::span<const double> u, const Grid &cells) const {
  if (!flux_field)
    flux_field = std::make_unique<FluxField>(view(true), problem);
  return flux_field->on(cells, t, u);
}

// The scheme's own value stays where the field has none, as at a singularity. A lattice starts with the
// fields themselves.
void Discretisation::show_start(const Grid &grid, std::span<double> fields) const {
  if (scheme->offers().fine_field && !shows_own_grid())
    return;
  std::ranges::transform(scheme->initial_frame(grid), fields, fields.begin(),
                         [](double given, double own) { return std::isfinite(given) ? given : own; });
}

void Discretisation::warn_of_mistakes() const {
  for (const std::vector<std::string> &some :
       {warnings_of(problem, *construction, keeps_grid), scheme->warnings})
    for (const std::string &warning : some)
      warn(problem.communicator, warning);
}

void Discretisation::advance(TimeLoop &loop, double from, double to, double horizon,
                             const SteppingOptions &options, std::span<double> u) {
  const Diagnostics found = loop.advance(from, to, horizon, options, u);
  if (keeps_grid && found.cell_reynolds > found.cell_reynolds_limit && !std::exchange(has_warned, true))
    warn(problem.communicator, construction->overload_warning(problem, found, to));
}

std::vector<std::string> warnings_of(const Problem &problem, const Construction &construction,
                                     bool keeps_grid) {
  std::vector<std::string> warnings = likely_mistakes(problem);
  std::ranges::move(keeps_grid ? construction.warnings(problem) : construction.lasting_warnings(problem),
                    std::back_inserter(warnings));
  return warnings;
}

} // namespace holistic
