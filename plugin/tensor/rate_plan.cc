#include "tensor/rate_plan.h"

#include "formulas/calculus.h"
#include "tensor/oblique_diffusion.h"

#include <algorithm>

namespace holistic {

RatePlan::RatePlan(const Problem &problem, const TensorGrid &grid, std::size_t n_points, Load::Rule rule,
                   Inputs &inputs, bool expects_jumps)
    : problem(problem), grid(grid), resolves_coefficients(n_points > 0) {
  for (std::size_t field = 0; field < problem.n_fields(); ++field) {
    const FieldEquation &equation = problem.system.equations[field];
    // The parts of a reaction balance one another, so all must be projected if one is.
    const bool keeps_reaction_whole = std::ranges::any_of(equation.terms, [](const RateTerm &term) {
      return term.order() == 0 && !linear_coefficient(term.value);
    });
    const bool is_oblique = expects_jumps && diffuses_obliquely(problem, field);
    for (const RateTerm &term : equation.terms)
      if (const auto axis = term.gradient_flux_axis(); !axis) {
        add_term(field, term, keeps_reaction_whole, std::max<std::size_t>(n_points, 1));
      } else if (is_oblique) {
        add(field, term.orders, (1 - share_at_midpoints) * term.value);
        add_flux(field, *axis, share_at_midpoints * term.value);
      } else {
        add_flux(field, *axis, term.value);
      }
    for (std::size_t axis = 0; is_oblique && axis < grid.dimension(); ++axis)
      add_flux(field, axis, blurring_flux(problem, field, axis));

    if (Data forcing = problem.forcing[field]; !forcing.empty() && !problem.system.forcing_factor.number()) {
      forcing.expand_short_waves(grid.axes);
      const Formula phi = as_input(Load(std::move(forcing), grid, rule, problem.end_time,
                                        grid.within_walls(grid.widened(grid.owned, 4 * grid.width))),
                                   inputs);
      add(field, {}, problem.system.forcing_factor * phi);
    }
  }
  for (const Wall &wall : problem.walls)
    if (wall.kind != Wall::Kind::value)
      add_inflow(wall, rule, inputs);
}

Stations RatePlan::stations_for(const Formula &formula, std::size_t n_points,
                                std::optional<std::size_t> flat_axis) const {
  return resolves_coefficients ? Stations::resolving(formula, problem, n_points, flat_axis) : Stations{};
}

TensorProduct RatePlan::projection(const Phases &counts, const Orders &orders) const {
  return grid.product([&](AxisFactors &factors, std::size_t axis) {
    return counts[axis] > 1 ? factors.projection(counts[axis], orders[axis])
                            : factors.difference(orders[axis]);
  });
}

void RatePlan::add_flux(std::size_t field, std::size_t axis, const Formula &flux) {
  TensorProduct divergence;
  divergence.factors[axis] = grid.factors(axis).midpoint_divergence();
  add(Stations::midpoints(axis), std::nullopt, flux, {field, divergence});
}

// P V damps the grid's shortest wave, so a term that must damp it itself is not projected.
void RatePlan::add_term(std::size_t field, const RateTerm &term, bool keeps_reaction_whole,
                        std::size_t n_points) {
  const bool is_reaction = term.order() == 0 && keeps_reaction_whole;
  if (const auto coefficient = linear_coefficient(term.value); coefficient && !is_reaction) {
    const Symbol symbol = term.value.field_symbols().front();
    return linear.push_back(
        {symbol.index, {field, grid.difference(term.orders + symbol.orders), *coefficient}});
  }
  if (term.order() > 1)
    return add(field, term.orders, term.value);
  const Formula all = is_reaction ? problem.system.equations[field].reaction() : term.value;
  const Stations stations = stations_for(all, n_points);
  if (n_points == 1 || problem.roughness(all))
    return add(field, term.orders, term.value, stations);
  const TensorProduct smooth = grid.product([&](AxisFactors &factors, std::size_t axis) {
    return factors.smooth_projection(n_points, term.orders[axis]);
  });
  add(stations, std::nullopt, term.value, {field, smooth});
}

// The differences take no flux through a wall. It enters the wall's own points, as in a weak form.
void RatePlan::add_inflow(const Wall &wall, Load::Rule rule, Inputs &inputs) {
  const double scale = 1 / grid.share(wall.axis, 0);
  const auto datum_of = [&](const Wall &one) {
    auto [given, rest] = given_and_rest(one.datum);
    if (given.depends_on_position() || !one.shift.empty())
      given = as_input(Load(given, one, grid, rule, problem.end_time), inputs);
    rest = one.on_it(rest, grid.axes);
    const Stations stations = stations_for(rest, 1, one.axis);
    if (one.kind != Wall::Kind::flux || stations == Stations{})
      return given + rest;
    add(stations, wall, rest, {wall.field, projection(stations.counts(), {}), scale});
    return given;
  };
  add({}, wall, problem.inflow(wall, datum_of), {wall.field, {}, scale});
}

void RatePlan::add(std::size_t field, const Orders &orders, const Formula &formula,
                   const Stations &stations) {
  add(stations, std::nullopt, formula, {field, projection(stations.counts(), orders)});
}

void RatePlan::add(const Stations &stations, const std::optional<Wall> &wall, const Formula &formula,
                   const Use &use) {
  if (formula.is_zero())
    return;
  const auto side_of = [](const std::optional<Wall> &one) {
    return one ? 1 + 2 * one->axis + (one->is_high ? 1 : 0) : 0;
  };
  auto group = std::ranges::find_if(groups, [&](const Group &one) {
    return one.stations == stations && side_of(one.wall) == side_of(wall);
  });
  if (group == groups.end())
    group = groups.insert(group, {stations, wall});
  for (std::size_t i = 0; i < group->uses.size(); ++i)
    if (group->uses[i].field == use.field && group->uses[i].product.factors == use.product.factors) {
      group->formulas[i] = group->formulas[i] + formula;
      return;
    }
  group->formulas.push_back(formula);
  group->uses.push_back(use);
}

} // namespace holistic
