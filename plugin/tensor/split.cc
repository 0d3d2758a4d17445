#include "tensor/split.h"

#include "formulas/calculus.h"
#include "tensor/wall_layers.h"

#include <algorithm>
#include <utility>

namespace holistic {

namespace {

/// The inflow for each unit of the wall's datum, if that is a number and the datum does nothing else.
std::optional<double> inflow_per_unit(const Wall &wall, const EquationSystem &system) {
  if (wall.kind != Wall::Kind::gradient)
    return wall.kind == Wall::Kind::flux ? std::optional(1.) : std::nullopt;
  const Symbol slope = Symbol::field(wall.field, along(wall.axis));
  for (std::size_t other = 0; other < system.fields.size(); ++other)
    if (other != wall.field && system.equations[other].diffusive_flux(wall.axis).symbols().contains(slope))
      return std::nullopt;
  return ((wall.is_high ? 1 : -1) * partial(system.equations[wall.field].diffusive_flux(wall.axis), slope))
      .number();
}

void move_rough_inflow(Wall &wall, const Problem &problem, Data &load) {
  // Each has a response of its own to compute, which in three dimensions takes a second or so.
  const std::size_t most_products = problem.axes.size() == 3 ? 6 : 64;
  const std::optional<double> scale = inflow_per_unit(wall, problem.system);
  if (!scale || problem.axes.size() == 1)
    return;
  const auto [given, rest] = given_and_rest(wall.on_it(wall.datum, problem.axes));
  if (given.depends_on_position()) {
    wall.datum = rest;
    wall.shift.add(1, formula_data(given.expression()));
    wall.shift.expand_short_waves(problem.axes);
  }
  for (Data::Product &product : std::exchange(wall.shift.products, {})) {
    const bool moves =
        load.products.size() < most_products && product.roughness(problem.axes, problem.end_time);
    if (moves) {
      product.profile = sheet_profile(product.profile, wall.axis, wall.is_high);
      product.scale *= *scale;
    }
    (moves ? load : wall.shift).products.push_back(std::move(product));
  }
}

} // namespace

Split::Split(const Problem &whole, bool has_subgrid) : problem(whole), rest(whole) {
  for (std::size_t field = 0; field < whole.n_fields(); ++field)
    loads.push_back(whole.load(field));
  if (has_subgrid) {
    const WallLayers fitted(whole, rest, waves.emplace(whole, rest, loads, problem.initial));
    for (std::size_t field = 0; field < whole.n_fields(); ++field)
      layers.push_back(fitted.formula(field));
    for (Wall &wall : problem.walls) {
      wall = fitted.for_grid_values(wall);
      move_rough_inflow(wall, whole, loads[wall.field]);
    }
  }
  for (std::size_t field = 0; field < whole.n_fields(); ++field) {
    if (has_subgrid || whole.avoids_sampling)
      loads[field].expand_short_waves(whole.axes);
    problem.initial[field].expand_short_waves(whole.axes);
  }
}

} // namespace holistic
