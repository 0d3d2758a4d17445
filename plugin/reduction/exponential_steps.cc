// The exponential steps of a ReducedSystem.

#include "reduction/reduced_system.h"

#include <holistic/errors.h>

#include <utility>

namespace holistic {

// The middle of a step is asked for twice, and its end is mostly the next one's start. Signals that only
// switch keep their values for a whole step.
void ReducedSystem::drive(double t, std::span<const double> u, std::vector<double> &load) {
  if (std::exchange(driven_time, t) != t) {
    bool has_changed = driven.empty();
    for (Separated &one : separated)
      if (const double strength = one.signal ? one.signal(t) : 1;
          std::exchange(one.strength, strength) != strength)
        has_changed = true;
    if (has_changed) {
      driven.assign(u.size(), 0.);
      for (const Separated &one : separated)
        if (one.strength != 0)
          one.load.add_to(one.strength, amplitudes.of(one.field, std::span(driven)));
    }
  }
  load = driven;
  add_terms(rest, t, u, load);
  if (is_modal)
    divide_by_mass(load);
}

void ReducedSystem::exponential_step(const StageTimes &times, double step, std::span<double> u) {
  is_modal ? step_on_modes(times, step, u) : step_by_solves(times, step, u);
}

// By Clenshaw's recurrence, with one solve for each term.
void ReducedSystem::step_by_solves(const StageTimes &times, double step, std::span<double> u) {
  if (!rational || rational->step != step)
    rational = RationalStep(step, factored, std::max(reduction.step_tolerance.value_or(1e-5) / 4, 1e-10));
  if (!factor(rational->scale))
    throw RunError("the matrix of a step is singular to double precision; reduce the medium's contrast");
  std::array<std::vector<double>, 3> loads;
  for (std::size_t stage = 0; stage < loads.size(); ++stage)
    drive(times[stage], u, loads[stage]);
  add_multiple(-1, loads[0], loads[1]);
  add_multiple(-1, loads[0], loads[2]);
  diffusion_load(u, scratch);
  add_multiple(1, scratch, loads[0]);

  std::vector<double> next(u.size()), after_next(u.size());
  for (std::size_t k = rational->coefficients.size(); k-- > 0;) {
    for (std::size_t field = 0; field < amplitudes.spaces.size(); ++field)
      space(field).mass_times(amplitudes.of(field, std::span(next)),
                              amplitudes.of(field, std::span(scratch)));
    const auto [of_start, of_middle, of_end] = rational->coefficients[k];
    const double weight = k == 0 ? 1 : 2;
    for (std::size_t i = 0; i < u.size(); ++i)
      scratch[i] =
          2 * weight * scratch[i] + of_start * loads[0][i] + of_middle * loads[1][i] + of_end * loads[2][i];
    solve(scratch);
    for (std::size_t i = 0; i < u.size(); ++i)
      after_next[i] = scratch[i] - weight * next[i] - after_next[i];
    std::swap(next, after_next);
  }
  add_multiple(1, next, u);
}

void ReducedSystem::step_on_modes(const StageTimes &times, double step, std::span<double> u) {
  if (std::exchange(weighted_step, step) != step) {
    weights.clear();
    for (const auto &one : reduction.spaces)
      for (std::size_t k = 0; k < amplitudes.extent.stride(); ++k)
        weights.emplace_back(k < one->size() ? -one->rates()[k] * step : 0, step);
  }
  std::vector<double> first, second, third, last, halfway(u.size());
  drive(times[0], u, first);
  for (std::size_t i = 0; has_rest() && i < u.size(); ++i)
    halfway[i] = weights[i].half_decay * u[i] + weights[i].half_step * first[i];
  drive(times[1], halfway, second);
  for (std::size_t i = 0; has_rest() && i < u.size(); ++i)
    scratch[i] = weights[i].half_decay * u[i] + weights[i].half_step * second[i];
  drive(times[1], scratch, third);
  for (std::size_t i = 0; has_rest() && i < u.size(); ++i)
    scratch[i] = weights[i].half_decay * halfway[i] + weights[i].half_step * (2 * third[i] - first[i]);
  drive(times[2], scratch, last);
  for (std::size_t i = 0; i < u.size(); ++i)
    u[i] = weights[i].decay * u[i] + weights[i].first * first[i] +
           weights[i].middle * (second[i] + third[i]) + weights[i].last * last[i];
}

} // namespace holistic
