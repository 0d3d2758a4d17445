#include "stepping/stepper.h"

#include "schemes/stiff_part.h"
#include "stepping/arkode_steppers.h"
#include "stepping/explicit_steppers.h"
#include "stepping/ito_stepper.h"

#include <holistic/errors.h>

#include <algorithm>

namespace holistic {

namespace {

bool is_stochastic(const Problem &problem) {
  return problem.forcing && problem.forcing->is_stochastic();
}

bool offers_imex(const Scheme &scheme) {
  return scheme.offers().derivatives || scheme.offers().stiff_part;
}

// The costs are constants, not timings, so that every run and rank makes the same choice.
bool imex_is_cheaper(Scheme &scheme, const Problem &problem, const SteppingOptions &options,
                     std::span<const double> u) {
  const auto rival = scheme.offers().exponential_step ? make_exponential_stepper : make_rk4_stepper;
  const double explicit_step = rival(scheme, problem, options)->stability_limit(options.start, u);
  const double imex_step = imex_stability_limit(scheme, options.start, u);
  if (options.step)
    return *options.step > explicit_step && *options.step <= imex_step;
  const double relative_cost_of_imex_step = scheme.offers().exponential_step ? 5 : 60;
  constexpr double usual_n_controlled_steps = 200;
  return std::min({imex_step, forcing_step_limit(problem, options),
                   options.duration / usual_n_controlled_steps}) > relative_cost_of_imex_step * explicit_step;
}

// There D(u) changes within a step by as much as the wall does, which imex would leave to its explicit part.
bool has_stiff_nonlinear_wall(const Scheme &scheme, const Problem &problem) {
  const auto is_unsteady = [](const BoundaryCondition &end) { return !variations_of(end.data).empty(); };
  const auto &ends = problem.domain.boundaries;
  return scheme.offers().derivatives && is_quasi_linear(problem.pde) && ends &&
         (is_unsteady(ends->left) || is_unsteady(ends->right));
}

TimeMethod automatic_method(Scheme &scheme, const Problem &problem, const SteppingOptions &options,
                            std::span<const double> u) {
  if (is_stochastic(problem))
    return TimeMethod::stochastic;
  if (offers_imex(scheme) && imex_is_cheaper(scheme, problem, options, u))
    return has_stiff_nonlinear_wall(scheme, problem) ? TimeMethod::implicit : TimeMethod::imex;
  return scheme.offers().exponential_step ? TimeMethod::exponential : TimeMethod::rk4;
}

void require_suitable(TimeMethod method, const Scheme &scheme, const Problem &problem) {
  if (is_stochastic(problem) && method != TimeMethod::stochastic)
    throw InputError("time.method: white noise needs 'stochastic' or 'auto', as the other methods assume a "
                     "forcing that is smooth in time");
  if (method == TimeMethod::exponential && !scheme.offers().exponential_step)
    throw InputError("time.method: this scheme has no 'exponential' step; use 'imex' for a stiff problem");
  if (method == TimeMethod::imex && !offers_imex(scheme))
    throw InputError(
        "time.method: this scheme has no linear part of this equation for 'imex' to solve with; use 'auto'");
  if (method == TimeMethod::implicit && !scheme.offers().derivatives)
    throw InputError("time.method: this scheme has no Jacobian for 'implicit' to solve with; use 'auto'");
}

} // namespace

std::string Stepper::name() const {
  return std::ranges::find(time_methods, method(), &std::pair<std::string, TimeMethod>::second)->first;
}

std::unique_ptr<Stepper> make_stepper(Scheme &scheme, const Problem &problem, const SteppingOptions &options,
                                      std::span<const double> u) {
  const TimeMethod method = options.method == TimeMethod::automatic
                                ? automatic_method(scheme, problem, options, u)
                                : options.method;
  require_suitable(method, scheme, problem);
  switch (method) {
  case TimeMethod::adaptive:
    return make_adaptive_stepper(scheme, problem, options);
  case TimeMethod::imex:
    return make_imex_stepper(scheme, problem, options);
  case TimeMethod::implicit:
    return make_implicit_stepper(scheme, problem, options);
  case TimeMethod::stochastic:
    return is_stochastic(problem) && problem.forcing->is_ito() && multiplies_forcing(problem.pde)
               ? make_ito_stepper(scheme, problem, options)
               : make_stochastic_stepper(scheme, problem, options);
  case TimeMethod::exponential:
    return make_exponential_stepper(scheme, problem, options);
  default:
    return make_rk4_stepper(scheme, problem, options);
  }
}

} // namespace holistic
