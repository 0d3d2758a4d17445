#include "stepping/time_loop.h"

#include "compatibility/format.h"
#include "grid/ranges.h"
#include "stepping/explicit_steppers.h"

#include <holistic/errors.h>

#include <algorithm>
#include <cmath>

namespace holistic {

SteppingOptions stepping_options(const TimeOptions &given, double from, double to) {
  const std::optional<double> &step = given.step;
  if (!(from <= to) || !std::isfinite(to - from) || !(step.value_or(1) > 0))
    throw InputError(fmt::format("advance() goes forward by positive steps, and not from {} to {}{}", from,
                                 to, step ? fmt::format(" by {}", *step) : ""));
  if (!(given.relative_tolerance >= 1e-15 && given.relative_tolerance <= 1) ||
      !(given.absolute_tolerance.value_or(1) > 0))
    throw InputError("relative_tolerance must be from 1e-15 to 1, and absolute_tolerance must be positive");
  SteppingOptions options{.step = step ? std::optional(std::min(*step, to - from)) : std::nullopt,
                          .relative_tolerance = given.relative_tolerance,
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

void require_time_to_judge(double start, double t) {
  if (!(start < t) || !std::isfinite(t - start))
    throw InputError(
        fmt::format("estimate_error() needs a time after the start, and not {} after {}", t, start));
}

double stable_step(OdeSystem &system, double t, std::span<const double> u) {
  return step_safety_factor * rk4_stability_limit(system.spectral_bounds(t, u));
}

bool TimeLoop::can_go_on(double from, double to, const SteppingOptions &options) const {
  if (!integrator || from == start)
    return false;
  const SteppingOptions &old = integrator->options();
  const double step = options.step.value_or(0);
  return old.start <= from && to - old.start <= old.duration * (1 + 1e-6) && old.method == options.method &&
         std::abs(old.step.value_or(0) - step) <= 1e-7 * step &&
         old.relative_tolerance == options.relative_tolerance &&
         old.absolute_tolerance == options.absolute_tolerance;
}

Diagnostics TimeLoop::advance(double from, double to, double horizon, SteppingOptions options,
                              std::span<double> u) {
  if (!is_finite_on_all_ranks(u, dynamics.system.extent().communicator))
    throw InputError("advance() was given a state that is not finite");
  if (from == to)
    return {};
  std::ranges::copy(u, state.begin());
  options.starts_gently = from == start;
  // One that has failed is dropped.
  std::unique_ptr<Integrator> current =
      can_go_on(from, to, options)
          ? std::move(integrator)
          : std::make_unique<Integrator>(dynamics, options, Clock(std::max(horizon, to), std::nullopt, from),
                                         state);
  current->go_between(from, to);
  std::ranges::copy(state, u.begin());
  integrator = std::move(current);
  return integrator->diagnostics();
}

} // namespace holistic
