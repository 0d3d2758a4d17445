#include "stepping/stepper.h"

#include "stepping/explicit_steppers.h"

#include <holistic/errors.h>

namespace holistic {

namespace {

bool is_stochastic(const Problem &problem) {
  return problem.forcing && problem.forcing->is_stochastic();
}

TimeMethod automatic_method(Scheme &scheme, const Problem &problem) {
  if (is_stochastic(problem))
    return TimeMethod::stochastic;
  return scheme.has_exponential_step() ? TimeMethod::exponential : TimeMethod::rk4;
}

void require_suitable(TimeMethod method, const Scheme &scheme, const Problem &problem) {
  if (is_stochastic(problem) && method != TimeMethod::stochastic)
    throw InputError("time.method: white noise needs 'stochastic' or 'auto', as the other methods assume a "
                     "forcing that is smooth in time");
  if (method == TimeMethod::exponential && !scheme.has_exponential_step())
    throw InputError("time.method: this scheme has no 'exponential' step; use 'imex' for a stiff problem");
}

} // namespace

std::unique_ptr<Stepper> make_stepper(Scheme &scheme, const Problem &problem, const SteppingOptions &options,
                                      std::span<const double> /*u*/) {
  const TimeMethod method =
      options.method == TimeMethod::automatic ? automatic_method(scheme, problem) : options.method;
  require_suitable(method, scheme, problem);
  switch (method) {
  case TimeMethod::rk4:
    return make_rk4_stepper(scheme, problem, options);
  case TimeMethod::stochastic:
    return make_stochastic_stepper(scheme, problem, options);
  case TimeMethod::exponential:
    return make_exponential_stepper(scheme, problem, options);
  default:
    throw InputError("time.method: this method is not available");
  }
}

} // namespace holistic
