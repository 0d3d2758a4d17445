// The methods of the public operators that need a stepper.

#include "deal_ii/implementation.h"
#include "deal_ii/time_loop.h"
#include "forcing/deal_ii_function.h"
#include "stepping/error_estimator.h"
#include "stepping/explicit_steppers.h"
#include "stepping/line_case.h"

#include <algorithm>

namespace holistic {

double Operator::stable_step(InputVector u) const {
  return stable_step(implementation->starts.of(u).time, u);
}

double Operator::stable_step(double t, InputVector u) const {
  Implementation &self = *implementation;
  self.require_fit(false, {u});
  self.prepare_rates_of(u);
  return step_safety_factor * rk4_stability_limit(self.scheme->spectral_bounds(t, self.read(u)));
}

void Operator::advance(double from, double to, OutputVector u, std::optional<double> step) const {
  advance_with(from, to, u, {.step = step});
}

void Operator::advance_with(double from, double to, OutputVector u, const TimeOptions &given_options) const {
  SteppingOptions options = stepping_options(given_options, from, to);
  Implementation &self = *implementation;
  const Start start = self.prepare_field_of(u);
  const std::span<const double> given = self.read(u);
  self.write(u, [&](std::span<double> state) {
    if (state.data() != given.data())
      std::ranges::copy(given, state.begin());
    if (from == to)
      return;
    options.starts_gently = from == start.time;
    Integrator(*self.scheme, line_case(self.problem, self.make_scheme), options,
               Clock(to, std::nullopt, from), state)
        .go_between(from, to);
  });
  self.starts.tie(u, start);
}

ErrorEstimate Operator::estimate_error(const dealii::Function<1> &initial, double from, double to,
                                       InputVector u, const Features &features) const {
  require_time_to_judge(from, to);
  Implementation &self = *implementation;
  self.prepare_field_of(u);
  const auto problem = line_case(self.problem, self.make_scheme, field_at_time(initial, from, features));
  if (const auto reason = why_no_estimate(*problem, *self.scheme))
    return {.note = *reason};
  std::vector<double> field(self.scheme->layout().owned.size), amplitudes(field.size());
  self.scheme->report(to, self.read(u), field, amplitudes);
  ErrorEstimator estimator({problem, {}, Clock(to, std::nullopt, from)}, self.scheme->shape(), nullptr);
  estimator.judge(to, field);
  return estimator.estimate();
}

} // namespace holistic
