#include "tensor/box_scheme.h"

#include "formulas/calculus.h"
#include "grid/ranges.h"
#include "problem/couplings.h"
#include "tensor/load.h"
#include "tensor/rest_state.h"
#include "tensor/warnings.h"

#include <algorithm>
#include <cmath>

namespace holistic {

std::vector<double> averages_of(Data data, const Grid &grid, double t) {
  data.noises.clear();
  Block values(grid.owned);
  std::ranges::fill(values.values(), 0.);
  Load(std::move(data), grid, {1}, t, Box()).add(t, values);
  return {values.values().begin(), values.values().end()};
}

std::vector<double> BoxScheme::initial_frame(const Grid &grid) const {
  std::vector<double> frame;
  frame.reserve(problem.n_fields() * grid.owned.size());
  for (const Data &field : whole_initial) {
    const Block values = field.sample(grid, 0);
    frame.insert(frame.end(), values.values().begin(), values.values().end());
  }
  return frame;
}

std::vector<Interval> BoxScheme::initial_ranges() const {
  const Grid grid = shape().grid;
  std::vector<Interval> all;
  for (const Data &field : whole_initial) {
    const Block samples = field.sample(grid, 0);
    all.push_back(
        without_spikes(finite_range({samples.values().begin(), samples.values().end()}, grid.communicator),
                       finite_range(averages_of(field, grid, 0), grid.communicator)));
  }
  return all;
}

// Data with the grid's own period may leave the grid values at rest. Error control must not then chase their
// rounding.
void BoxScheme::describe(RateTraits &traits) const {
  constexpr double share = 1e-5;
  const RestState rest(problem);
  for (std::size_t field = 0; field < problem.n_fields(); ++field) {
    double rate = 1 / problem.end_time;
    for (const Coupling &coupling : couplings_of(problem))
      for (std::size_t axis = 0; axis < problem.axes.size(); ++axis)
        if (coupling.field == field && coupling.is_own(axis, 2))
          rate = std::fmax(rate, rest.value_of(coupling.value) / std::pow(problem.axes[axis].spacing(), 2));
    traits.least_scales.push_back(share * (rest.ranges[field].width() + problem.typical_load(field) / rate));
  }
}

std::optional<Obstacle> BoxConstruction::obstacle(const Problem &problem) const {
  const EquationSystem &system = problem.system;
  const std::string only_media = "only the computed closure and the lattice take this equation, as ";
  if (system.is_lattice)
    return Obstacle{"", only_for_pdes};
  if (!system.capacities.empty())
    return Obstacle{"", only_media + "it has a capacity"};
  if (std::ranges::any_of(system.equations, &FieldEquation::needs_factors))
    return Obstacle{"", only_media + "a coefficient multiplies the derivative of something that jumps"};
  for (const Wall &wall : problem.walls)
    for (const RateTerm &term : system.equations[wall.field].terms)
      for (const Symbol &symbol : term.value.field_symbols())
        if (symbol.orders[wall.axis] == 2 && partial(term.value, symbol).order() > 1)
          return Obstacle{"", "between walls a term must be linear in the second derivatives"};
  return std::nullopt;
}

// A formula in both position and time is evaluated anew for each stage.
Work BoxConstruction::work(const Problem &problem) const {
  auto per_unknown = static_cast<double>(problem.axes.size());
  for (std::size_t field = 0; field < problem.n_fields(); ++field) {
    const Data forcing = problem.all_forcing(field);
    per_unknown += static_cast<double>(forcing.waves.size()) / 2;
    for (const Data::Product &product : forcing.products)
      per_unknown += product.profile->is_steady() ? 0.2 : 10 * std::pow(3., problem.axes.size() - 1);
  }
  return {per_unknown};
}

Footprint BoxConstruction::footprint(const Problem &problem) const {
  return {.of_member = static_cast<double>(problem.n_fields()) * (problem.is_forced() ? 112 : 88),
          .most_for_stepper = 400,
          .fixed = bytes_of_kernels};
}

std::vector<std::string> BoxConstruction::warnings(const Problem &problem) const {
  return unresolved_structure(problem);
}

Level BoxConstruction::first_level(const Problem &problem) const {
  return {fineness_to_see(problem)};
}

} // namespace holistic
