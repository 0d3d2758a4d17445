#include "session/discretisation.h"

#include "compatibility/format.h"
#include "grid/huge_pages.h"
#include "grid/ranges.h"
#include "parallel/logging.h"
#include "problem/mistakes.h"
#include "session/problem_dynamics.h"

#include <cmath>
#include <utility>

namespace holistic {

Discretisation::Discretisation(Problem given, ConstructionPointer maker, std::unique_ptr<Scheme> made)
    : problem(std::move(given)), construction(std::move(maker)),
      scheme(made ? std::move(made) : construction->make(problem)),
      dynamics(dynamics_of(problem, *construction, *scheme)) {}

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
  std::vector<double> values(scheme->shape().frame_size()), amplitudes(values.size());
  scheme->report(t, u, values, amplitudes);
  return values;
}

std::vector<double> Discretisation::subgrid_frame(double t, std::span<const double> u, int n_parts) const {
  std::vector<double> values = scheme->subgrid_frame(t, u, n_parts);
  if (t == problem.start_time)
    show_start(scheme->shape().grid.subdivided(n_parts), values);
  return values;
}

// The scheme's own value stays where the field has none, as at a singularity.
void Discretisation::show_start(const Grid &grid, std::span<double> fields) const {
  std::ranges::transform(scheme->initial_frame(grid), fields, fields.begin(),
                         [](double given, double own) { return std::isfinite(given) ? given : own; });
}

void Discretisation::warn_of_mistakes() const {
  for (const std::vector<std::string> &some : {warnings_of(problem, *construction), scheme->warnings})
    for (const std::string &warning : some)
      warn(problem.communicator, warning);
}

void Discretisation::advance(TimeLoop &loop, double from, double to, double horizon,
                             const SteppingOptions &options, std::span<double> u) {
  const Diagnostics found = loop.advance(from, to, horizon, options, u);
  if (found.cell_reynolds > found.cell_reynolds_limit && !std::exchange(has_warned, true))
    warn(problem.communicator, construction->overload_warning(problem, found, to));
}

std::vector<std::string> warnings_of(const Problem &problem, const Construction &construction) {
  std::vector<std::string> warnings = likely_mistakes(problem);
  std::ranges::move(construction.warnings(problem), std::back_inserter(warnings));
  return warnings;
}

} // namespace holistic
