// The methods of the public operators that need a stepper.

#include "operators/facade/implementation.h"
#include "stepping/explicit_steppers.h"

#include <holistic/errors.h>

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

namespace holistic {

namespace {

void require_finite(std::span<const double> u, double t, MPI_Comm communicator) {
  int finite = std::all_of(u.begin(), u.end(), [](double value) { return std::isfinite(value); }) ? 1 : 0;
  MPI_Allreduce(MPI_IN_PLACE, &finite, 1, MPI_INT, MPI_MIN, communicator);
  if (finite == 0)
    throw RunError(
        fmt::format("the solution is not finite at t = {:g}; use more elements or a shorter step", t));
}

void integrate(Stepper &stepper, double t, double to, std::span<double> u, MPI_Comm communicator) {
  double step = 0;
  while (t < to) {
    const double n_steps = std::max(1., std::ceil((to - t) / stepper.proposed_step(t, u) - 1e-9));
    // A step that stays the same to the last bit keeps its factorisations.
    if (const double even_step = (to - t) / n_steps; std::abs(even_step - step) > 1e-12 * step)
      step = even_step;
    if (!(t + step > t))
      throw RunError(
          fmt::format("the stable step has vanished at t = {:g}, as the solution is blowing up", t));
    t = stepper.advance(t, step, n_steps == 1 ? to : t + step, u);
    require_finite(u, t, communicator);
  }
}

} // namespace

double Operator::stable_step(InputVector u) const {
  Implementation &self = *implementation;
  return step_safety_factor * rk4_stability_limit(self.scheme->spectral_bounds(self.read(u)));
}

void Operator::advance(double from, double to, OutputVector u, std::optional<double> step) const {
  if (!(from <= to) || !std::isfinite(to - from) || !(step.value_or(1) > 0))
    throw InputError(fmt::format("advance() goes forward by positive steps, and not from {} to {}{}", from,
                                 to, step ? fmt::format(" by {}", *step) : ""));
  Implementation &self = *implementation;
  const std::span<const double> start = self.read(u);
  self.write(u, [&](std::span<double> state) {
    if (state.data() != start.data())
      std::copy(start.begin(), start.end(), state.begin());
    const auto stepper =
        make_stepper(*self.scheme, self.problem, {.step = step, .duration = to - from}, state);
    integrate(*stepper, from, to, state, grid().communicator());
  });
}

} // namespace holistic
