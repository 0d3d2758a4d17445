#include "problem/steady.h"

#include "problem/scales.h"

#include <fmt/format.h>

namespace holistic {

namespace {

void freeze(Formula &formula) {
  formula = substituted(formula, Symbol::coordinate(time_coordinate), 0);
}

void freeze(Data &data) {
  data.noises.clear();
  for (PlaneWave &wave : data.waves)
    wave.frequency = 0;
  for (Data::Product &product : data.products) {
    product = {product.profile, product.factor(0)};
    if (product.profile->is_steady())
      continue;
    if (!product.profile->expression())
      throw ProblemError("initial: a steady start needs a forcing that is a formula, waves or points, or "
                         "else scheme.type: lattice");
    Formula formula(*product.profile->expression());
    freeze(formula);
    product.profile = formula_profile(formula.expression());
  }
}

} // namespace

std::optional<std::string> why_never_steady(const Problem &problem) {
  if (problem.is_stochastic())
    return "white noise never comes to rest";
  if (problem.variations().empty())
    return std::nullopt;
  std::string subject = "the equation";
  for (const Data &forcing : problem.forcing)
    subject = forcing.variations(problem.axes).empty() ? subject : "the forcing";
  for (const Wall &wall : problem.walls)
    subject = wall.datum.depends_on_time() ? wall.key : subject;
  return fmt::format("{} changes in time. Give it a constant value; or for the steady state at t = 0, run in "
                     "time from `initial: steady`",
                     subject);
}

Problem frozen_at_start(Problem problem) {
  for (FieldEquation &equation : problem.system.equations) {
    freeze(equation.source);
    freeze(equation.expanded);
    for (std::vector<RateTerm> *terms : {&equation.terms, &equation.factored})
      for (RateTerm &term : *terms) {
        freeze(term.value);
        freeze(term.factor);
      }
  }
  freeze(problem.system.forcing_factor);
  for (Wall &wall : problem.walls) {
    freeze(wall.datum);
    freeze(wall.shift);
  }
  for (Data &forcing : problem.forcing)
    freeze(forcing);
  problem.is_steady = true;
  problem.starts_steady = false;
  problem.frame_interval = problem.end_time = time_to_settle(problem);
  return problem;
}

} // namespace holistic
