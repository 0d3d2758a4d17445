#include "media/mode_count.h"

#include "data/features/survey.h"
#include "fine/lattice/medium_equation.h"
#include "formulas/calculus.h"
#include "problem/scales.h"
#include "reduction/global_modes.h"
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
  data.expand_waves([](const PlaneWave &) { return true; });
  return data;
}

/// Whether K can hold all that its terms do to the field.
bool is_symmetric_pencil(const Problem &problem, const MediumEquation &equation, std::size_t field) {
  const Expression growth = equation.growth.expression();
  return equation.diffuses() && !equation.flows() && equation.reaction.is_zero() &&
         Survey(growth, problem.axes, 0)(elements_of(problem.axes)).value.high <= 0 &&
         std::ranges::all_of(problem.walls, [&](const Wall &wall) {
           return wall.field != field || (substituted(wall.datum, Symbol::field(field), 0).is_given() &&
                                          !partial(wall.datum, Symbol::field(field)).depends_on_time());
         });
}

} // namespace

double n_loads_of(const Problem &problem, std::size_t field) {
  constexpr double shapes_of_moving_source = 16;
  double count = 1;
  for (const Data data = data_of(problem, medium_equations(problem.system)[field], field);
       const Data::Product &product : data.products)
    count += !product.profile->is_steady() ? shapes_of_moving_source : product.signal ? 1 : 0;
  return count;
}

double n_modes_of(const Problem &problem) {
  if (problem.is_stochastic() || !is_linear(problem) || problem.multiplies_forcing() ||
      problem.system.forcing_factor.depends_on_time())
    return infinity;
  double most = 0;
  for (std::size_t field = 0; const MediumEquation &equation : medium_equations(problem.system)) {
    if (!is_symmetric_pencil(problem, equation, field))
      return infinity;
    const double n_frames = problem.end_time / problem.frame_interval;
    double count = usual_n_modes(n_frames);
    for (const Data data = data_of(problem, equation, field++); const Data::Product &product : data.products)
      if (!product.profile->is_steady())
        return infinity;
      else if (product.signal)
        count += usual_n_modes(
            std::max({n_frames, 64., Schedule(product.variations).steady_rate() * problem.end_time}));
    most = std::max(most, count);
  }
  return most;
}

} // namespace holistic
