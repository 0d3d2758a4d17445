#include "fine/lattice/demands.h"

#include "data/features/survey.h"
#include "fine/lattice/lattice.h"
#include "fine/lattice/medium_equation.h"

namespace holistic {

Demands::Demands(const Problem &problem) : problem(problem) {
  const std::vector<MediumEquation> equations = medium_equations(problem.system);
  for (const MediumEquation &equation : equations) {
    for (const Formula &coefficient : equation.coefficients())
      add(coefficient, true);
    for (std::size_t axis = 0; axis < problem.axes.size(); ++axis)
      add_flow(equation.velocity[axis] + equation.drift[axis], equation.diffusivity[axis], axis);
  }
  n_coefficients = profiles.size();
  coefficients_jump = std::ranges::count(jumps, true) > 0;
  has_formulas_alone = !profiles.empty() && rasters.empty();
  for (const MediumEquation &equation : equations)
    add(equation.reaction);
  const Roughness of_equations = radians;
  const std::vector<const Raster *> of_medium = rasters;
  for (std::size_t field = 0; field < equations.size(); ++field) {
    add(equations[field].source);
    add(problem.initial[field]);
    add(problem.forcing[field]);
  }
  add(problem.system.forcing_factor);
  for (const Wall &wall : problem.walls)
    add(wall.on_it(wall.datum, problem.axes));
  // An image is the network of its cells, and narrow data are averaged over those.
  for (const Raster *raster : of_medium)
    for (std::size_t axis = 0; axis < problem.axes.size() && !has_formulas_alone; ++axis)
      if (raster->shape()[axis] >= std::max(cells_of_image, problem.axes[axis].n_elements))
        radians[axis] = of_equations[axis];
}

void Demands::add(const Formula &formula, bool is_coefficient) {
  for (const Formula &part : given_parts(formula))
    if (part.depends_on_position())
      add(Data{.products = {{formula_profile(part.expression())}}}, is_coefficient);
}

/// Whether a smooth profile changes sharply in few cells, and faster than any lattice of ours could follow.
bool Demands::is_thin_layer(const Profile &profile, const Roughness &found) const {
  const double most = usual_cells[problem.axes.size() - 1].most;
  const auto count = static_cast<std::size_t>(most);
  return std::ranges::max(found) > most * 2 * radians_in_cell &&
         !is_widespread(profile, refined(problem.axes, {count, count, count}));
}

void Demands::add(const Data &source, bool is_coefficient) {
  for (std::size_t axis = 0; axis < problem.axes.size(); ++axis)
    for (const PlaneWave &wave : source.waves)
      radians[axis] = std::max(radians[axis], std::abs(wave.wavevector[axis]) * problem.axes[axis].spacing());
  for (const Data::Product &product : source.products) {
    profiles.push_back(product.profile);
    if (const Expression *formula = product.profile->expression())
      for (const Raster *raster : rasters_in(*formula))
        if (std::ranges::count(rasters, raster) == 0)
          rasters.push_back(raster);
    const Roughness found = product.roughness(problem.axes, problem.end_time).value_or(Roughness{});
    const bool is_thin = is_coefficient && is_thin_layer(*product.profile, found);
    for (std::size_t axis = 0; axis < problem.axes.size(); ++axis)
      if ((is_thin && found[axis] > 0) || is_singular(found[axis]) || std::isinf(found[axis]))
        jumps[axis] = true;
      else
        radians[axis] = std::max(radians[axis], found[axis]);
  }
}

Interval Demands::bounds_of(const Formula &formula) const {
  const Expression expression = formula.expression();
  return Survey(expression, problem.axes, 0)(elements_of(problem.axes)).value;
}

void Demands::add_flow(const Formula &speed, const Formula &diffusivity, std::size_t axis) {
  const double number =
      bounds_of(speed).magnitude() * problem.axes[axis].spacing() / bounds_of(diffusivity).low;
  if (std::isfinite(number))
    peclet[axis] = std::max(peclet[axis], number);
}

} // namespace holistic
