// The methods of the public operators that need a stepper.

#include "frontends/deal_ii/line/deal_ii_function.h"
#include "frontends/deal_ii/line/implementation.h"
#include "session/error_estimator.h"

#include <algorithm>

namespace holistic {

double Operator::stable_step(InputVector u) const {
  return stable_step(implementation->starts.of(u).time, u);
}

double Operator::stable_step(double t, InputVector u) const {
  Implementation &self = *implementation;
  self.require_fit(false, {u});
  self.prepare_rates_of(u);
  return holistic::stable_step(*self.scheme, t, self.read(u));
}

void Operator::advance(double from, double to, OutputVector u, std::optional<double> step) const {
  advance_with(from, to, u, {.step = step});
}

void Operator::advance_with(double from, double to, OutputVector u, const TimeOptions &given_options) const {
  const SteppingOptions options = stepping_options(given_options, from, to);
  Implementation &self = *implementation;
  const Start start = self.prepare_field_of(u);
  const std::span<const double> given = self.read(u);
  self.write(u, [&](std::span<double> state) {
    if (state.data() != given.data())
      std::ranges::copy(given, state.begin());
    // No result here depends on earlier calls, so each has a loop of its own.
    TimeLoop loop(self.core->dynamics, start.time);
    self.core->advance(loop, from, to, to, options, state);
  });
  self.starts.tie(u, start);
}

ErrorEstimate Operator::estimate_error(const dealii::Function<1> &initial, double from, double to,
                                       InputVector u, const Features &features) const {
  require_time_to_judge(from, to);
  Implementation &self = *implementation;
  self.prepare_field_of(u);
  Problem problem = self.core->problem;
  problem.initial = {{.products = {{line_profile(field_at_time(initial, from, features), true)}}}};
  problem.start_time = from;
  return holistic::estimate_error(Discretisation(problem, self.core->construction), to, {},
                                  self.core->frame(to, self.read(u)));
}

} // namespace holistic
