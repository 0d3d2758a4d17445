// The methods of the public operators that need a stepper.

#include "compatibility/format.h"
#include "deal_ii/implementation.h"
#include "forcing/deal_ii_function.h"
#include "stepping/error_estimator.h"
#include "stepping/explicit_steppers.h"
#include "stepping/line_case.h"

#include <holistic/errors.h>

#include <algorithm>
#include <cmath>

namespace holistic {

namespace {

SteppingOptions checked(const TimeOptions &given) {
  if (!(given.relative_tolerance >= 1e-15 && given.relative_tolerance <= 1) ||
      !(given.absolute_tolerance.value_or(1) > 0))
    throw InputError("relative_tolerance must be from 1e-15 to 1, and absolute_tolerance must be positive");
  SteppingOptions options{.relative_tolerance = given.relative_tolerance,
                          .absolute_tolerance = given.absolute_tolerance};
  std::string names = "auto";
  for (const auto &[name, method] : time_methods()) {
    names += ", " + name;
    if (name == given.method)
      options.method = method;
  }
  if (!options.method && given.method != "auto")
    throw InputError(fmt::format("there is no time method '{}'; the methods are {}", given.method, names));
  return options;
}

} // namespace

double Operator::stable_step(InputVector u) const {
  return stable_step(implementation->starts.of(u).time, u);
}

double Operator::stable_step(double t, InputVector u) const {
  Implementation &self = *implementation;
  self.prepare_rates_of(u);
  return step_safety_factor * rk4_stability_limit(self.scheme->spectral_bounds(t, self.read(u)));
}

void Operator::advance(double from, double to, OutputVector u, std::optional<double> step) const {
  advance_with(from, to, u, {.step = step});
}

void Operator::advance_with(double from, double to, OutputVector u, const TimeOptions &given_options) const {
  const std::optional<double> &step = given_options.step;
  if (!(from <= to) || !std::isfinite(to - from) || !(step.value_or(1) > 0))
    throw InputError(fmt::format("advance() goes forward by positive steps, and not from {} to {}{}", from,
                                 to, step ? fmt::format(" by {}", *step) : ""));
  SteppingOptions options = checked(given_options);
  Implementation &self = *implementation;
  const Start start = self.prepare_field_of(u);
  const std::span<const double> given = self.read(u);
  self.write(u, [&](std::span<double> state) {
    if (state.data() != given.data())
      std::ranges::copy(given, state.begin());
    if (from == to)
      return;
    if (step)
      options.step = std::min(*step, to - from);
    options.starts_gently = from == start.time;
    Integrator integrator(*self.scheme, line_case(self.problem, self.make_scheme), options,
                          Clock(to, std::nullopt, from), state);
    for (integrator.pass_output(); !integrator.advance();)
      ;
  });
  self.starts.tie(u, start);
}

ErrorEstimate Operator::estimate_error(const dealii::Function<1> &initial, double from, double to,
                                       InputVector u, const Features &features) const {
  if (!(from < to) || !std::isfinite(to - from))
    throw InputError(
        fmt::format("estimate_error() needs a time after the start, and not {} after {}", to, from));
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
