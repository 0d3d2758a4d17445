#include "stepping/explicit_steppers.h"

#include <algorithm>
#include <cmath>

namespace holistic {

double rk4_stability_limit(const SpectralBounds &bounds) {
  constexpr double real_reach = 2.785;
  constexpr double imaginary_reach = 2.828;
  return 1 / std::hypot(bounds.decay / real_reach, bounds.oscillation / imaginary_reach);
}

ExplicitStepper::ExplicitStepper(OdeSystem &system, const RateTraits &traits, const SteppingOptions &options,
                                 bool exponential)
    : system(system), exponential(exponential), fixed_step(options.step), pace(options.pace),
      longest_step(options.pace * (exponential ? traits.pace_of_data : 1) / traits.forcing_rate),
      time_unit(traits.diffusion_time.value_or(options.duration)) {
  if (exponential && !system.offers().exponential_step)
    throw InputError("time.method: this scheme has no 'exponential' step; use 'imex' for a stiff problem");
  // With exact diffusion a field at rest sets no limit, though the forcing may soon stir it.
  const double least_n_steps = !traits.exponential_solves ? 50 : traits.is_autonomous ? 1 : 16;
  if (exponential && options.duration > 0)
    longest_step = std::min(longest_step, options.duration / least_n_steps);
}

double ExplicitStepper::proposed_step(double t, std::span<const double> u) {
  if (fixed_step)
    return *fixed_step;
  const SpectralBounds bounds = system.spectral_bounds(t, u);
  // A step that is merely stable follows diffusion well enough, but not a reaction.
  const double step =
      std::min(step_safety_factor * limit_for(bounds), pace / bounds.coefficients.reaction_pace);
  // Each new step length costs new matrix exponentials, so it moves only in quarter octaves.
  if (exponential && step < longest_step)
    return time_unit * std::exp2(std::floor(4 * std::log2(step / time_unit) + 1e-6) / 4);
  return std::min(step, longest_step);
}

double ExplicitStepper::stability_limit(double t, std::span<const double> u) {
  return limit_for(system.spectral_bounds(t, u));
}

double ExplicitStepper::limit_for(SpectralBounds bounds) const {
  if (exponential)
    bounds.decay = bounds.coefficients.reaction_rate;
  return rk4_stability_limit(bounds);
}

double ExplicitStepper::advance(double t, double step, double end, std::span<double> u) {
  take_step(step, {t, t + step / 2, end}, u);
  return end;
}

void ExplicitStepper::take_step(double step, const StageTimes &times, std::span<double> u) {
  if (exponential)
    system.offers().exponential_step->exponential_step(times, step, u);
  else if (FusedStep *fused = system.offers().fused_step)
    fused->fused_rk4_step(times, step, u);
  else
    plain_rk4_step(times, step, u);
}

void ExplicitStepper::plain_rk4_step(const StageTimes &times, double step, std::span<double> u) {
  start.assign(u.begin(), u.end());
  stage_state = start;
  rate.resize(u.size());
  for (const Rk4Stage &stage : rk4_stages) {
    system.evaluate(times[stage.time], stage_state, rate);
    for (std::size_t i = 0; i < u.size(); ++i) {
      u[i] += step * stage.weight * rate[i];
      stage_state[i] = start[i] + step * stage.next_weight * rate[i];
    }
  }
}

const TimeMethod rk4_method{.name = "rk4", .start = start_stepper<ExplicitStepper, false>, .cost = 1};
const TimeMethod exponential_method{
    .name = "exponential", .start = start_stepper<ExplicitStepper, true>, .diffusion = Diffusion::exact};

namespace {
const MethodRegistration explicit_methods{&rk4_method, &exponential_method};
}

} // namespace holistic
