#include "stepping/explicit_steppers.h"

#include <algorithm>
#include <cmath>

namespace holistic {

namespace {

/// A method without error control. Its step is the given one, or else the longest that is safe.
class ExplicitStepper : public Stepper {
public:
  ExplicitStepper(Scheme &scheme, const Problem &problem, const SteppingOptions &options, bool exponential)
      : scheme(scheme), exponential(exponential), fixed_step(options.step), pace(options.pace),
        longest_step(forcing_step_limit(problem, options)) {
    // With exact diffusion a field at rest sets no limit, though the forcing may soon stir it.
    constexpr double least_n_steps = 50;
    if (exponential && options.duration > 0)
      longest_step = std::min(longest_step, options.duration / least_n_steps);
    const double diffusivity =
        Coefficients(problem.pde).within({problem.initial_range.value_or(Interval{})}).diffusivity;
    time_unit = diffusivity > 0 ? std::pow(problem.domain.spacing(), 2) / diffusivity : options.duration;
  }

  TimeMethod method() const override { return exponential ? TimeMethod::exponential : TimeMethod::rk4; }

  double proposed_step(double t, std::span<const double> u) override {
    if (fixed_step)
      return *fixed_step;
    const SpectralBounds bounds = scheme.spectral_bounds(t, u);
    // A step that is merely stable follows diffusion well enough, but not a reaction.
    const double step =
        std::min(step_safety_factor * limit_for(bounds), pace / bounds.coefficients.reaction_pace);
    // Each new step length costs new matrix exponentials, so it moves only in quarter octaves.
    return exponential && step < longest_step ? quarter_octave_below(step) : std::min(step, longest_step);
  }

  double stability_limit(double t, std::span<const double> u) override {
    return limit_for(scheme.spectral_bounds(t, u));
  }

  double advance(double t, double step, double end, std::span<double> u) override {
    take_step(step, {t, t + step / 2, end}, u);
    return end;
  }

protected:
  void take_step(double step, const StageTimes &stage_times, std::span<double> u) {
    if (exponential)
      scheme.offers().exponential_step->exponential_step(stage_times, step, u);
    else if (FusedStep *fused = scheme.offers().fused_step)
      fused->fused_rk4_step(stage_times, step, u);
    else
      plain_rk4_step(stage_times, step, u);
  }

  bool has_fixed_step() const { return fixed_step.has_value(); }

private:
  double limit_for(SpectralBounds bounds) const {
    if (exponential)
      bounds.decay = bounds.coefficients.reaction_rate;
    return rk4_stability_limit(bounds);
  }

  double quarter_octave_below(double step) const {
    return time_unit * std::exp2(std::floor(4 * std::log2(step / time_unit) + 1e-6) / 4);
  }

  void plain_rk4_step(const StageTimes &times, double step, std::span<double> u) {
    constexpr std::array<std::size_t, 4> time_index{0, 1, 1, 2};
    constexpr std::array<double, 4> weight{1. / 6, 1. / 3, 1. / 3, 1. / 6};
    constexpr std::array<double, 4> next_weight{0.5, 0.5, 1, 0};
    start.assign(u.begin(), u.end());
    stage_state = start;
    rate.resize(u.size());
    for (std::size_t stage = 0; stage < 4; ++stage) {
      scheme.evaluate(times[time_index[stage]], stage_state, rate);
      for (std::size_t i = 0; i < u.size(); ++i) {
        u[i] += step * weight[stage] * rate[i];
        stage_state[i] = start[i] + step * next_weight[stage] * rate[i];
      }
    }
  }

  Scheme &scheme;
  bool exponential;
  std::optional<double> fixed_step;
  double pace;
  double longest_step;
  /// Of the problem, so that the octaves do not depend on its units.
  double time_unit = 1;
  std::vector<double> start, stage_state, rate;
};

class StochasticStepper : public ExplicitStepper {
public:
  StochasticStepper(Scheme &scheme, const Problem &problem, const SteppingOptions &options)
      : ExplicitStepper(scheme, problem, options, scheme.offers().exponential_step != nullptr),
        noise(problem, scheme) {}

  TimeMethod method() const override { return TimeMethod::stochastic; }

  double proposed_step(double t, std::span<const double> u) override {
    const double step = ExplicitStepper::proposed_step(t, u);
    return has_fixed_step() ? step : noise.fitted(step);
  }

  double advance(double t, double step, double end, std::span<double> u) override {
    noise.for_each_tick(t, step, end, [&](double start, double length, double /*stop*/) {
      const double middle = start + length / 2;
      take_step(length, {middle, middle, middle}, u);
    });
    return end;
  }

private:
  NoiseClock noise;
};

} // namespace

NoiseClock::NoiseClock(const Problem &problem, const Scheme &scheme) {
  if (problem.forcing && problem.forcing->is_stochastic())
    noise = problem.forcing->project({problem.domain, Window{0, 1}, {Functional::cell_average()}})->tick();
  const SubgridMemory *memory = scheme.offers().memory;
  tick = memory ? memory->noise_tick().value_or(noise) : noise;
}

double NoiseClock::fitted(double step) const {
  return noise == 0 ? step : noise / std::max(1., std::ceil(noise / step));
}

void NoiseClock::for_each_tick(double t, double step, double end,
                               const std::function<void(double, double, double)> &visit) const {
  constexpr double slack = 1e-6;
  while (tick > 0) {
    const double jump = (std::floor(t / tick + slack) + 1) * tick;
    if (jump > end - slack * tick)
      break;
    visit(t, jump - t, jump);
    t = jump;
    step = end - jump;
  }
  visit(t, step, end);
}

double rk4_stability_limit(const SpectralBounds &bounds) {
  constexpr double real_reach = 2.785;
  constexpr double imaginary_reach = 2.828;
  return 1 / std::hypot(bounds.decay / real_reach, bounds.oscillation / imaginary_reach);
}

double forcing_step_limit(const Problem &problem, const SteppingOptions &options) {
  return options.pace /
         (problem.forcing ? Schedule(problem.forcing->variations(problem.domain)).steady_rate() : 0);
}

std::unique_ptr<Stepper> make_rk4_stepper(Scheme &scheme, const Problem &problem,
                                          const SteppingOptions &options) {
  return std::make_unique<ExplicitStepper>(scheme, problem, options, false);
}

std::unique_ptr<Stepper> make_stochastic_stepper(Scheme &scheme, const Problem &problem,
                                                 const SteppingOptions &options) {
  return std::make_unique<StochasticStepper>(scheme, problem, options);
}

std::unique_ptr<Stepper> make_exponential_stepper(Scheme &scheme, const Problem &problem,
                                                  const SteppingOptions &options) {
  return std::make_unique<ExplicitStepper>(scheme, problem, options, true);
}

} // namespace holistic
