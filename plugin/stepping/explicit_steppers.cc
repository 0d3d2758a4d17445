#include "stepping/explicit_steppers.h"

#include "operators/diagnostics.h"

#include <algorithm>
#include <cmath>

namespace holistic {

namespace {

/// A method without error control. Its step is the given one, or else the longest that is safe.
class ExplicitStepper : public Stepper {
public:
  ExplicitStepper(Scheme &scheme, const Problem &problem, const SteppingOptions &options, bool exponential)
      : scheme(scheme), pde(problem.pde), exponential(exponential), fixed_step(options.step),
        longest_step(forcing_step_limit(problem)) {
    // With exact diffusion a field at rest sets no limit, though the forcing may soon stir it.
    constexpr double least_n_steps = 50;
    if (exponential && options.duration > 0)
      longest_step = std::min(longest_step, options.duration / least_n_steps);
  }

  std::string name() const override { return exponential ? "exponential" : "rk4"; }

  double proposed_step(double /*t*/, std::span<const double> u) override {
    if (fixed_step)
      return *fixed_step;
    const double stable_step = step_safety_factor * stability_limit(u);
    // Each new step length costs new matrix exponentials, so it moves only in quarter octaves.
    return std::min(exponential ? std::exp2(std::floor(4 * std::log2(stable_step)) / 4) : stable_step,
                    longest_step);
  }

  double stability_limit(std::span<const double> u) override {
    SpectralBounds bounds = scheme.spectral_bounds(u);
    if (exponential)
      bounds.decay = coefficient_bounds(pde, global_range(u, scheme.layout().communicator)).reaction_rate;
    return rk4_stability_limit(bounds);
  }

  double advance(double t, double step, double end, std::span<double> u) override {
    take_step(t, step, {t, t + step / 2, end}, u);
    return end;
  }

protected:
  void take_step(double t, double step, const std::array<double, 3> &stage_times, std::span<double> u) {
    if (exponential)
      scheme.exponential_step(t, step, u);
    else if (!scheme.fused_rk4_step(stage_times, step, u))
      plain_rk4_step(stage_times, step, u);
  }

  bool has_fixed_step() const { return fixed_step.has_value(); }

private:
  void plain_rk4_step(const std::array<double, 3> &times, double step, std::span<double> u) {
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
  Pde pde;
  bool exponential;
  std::optional<double> fixed_step;
  double longest_step;
  std::vector<double> start, stage_state, rate;
};

/// The length of the intervals on which the forcing's white noise is constant, or zero if it has none.
double noise_step(const Problem &problem) {
  if (!problem.forcing || !problem.forcing->is_stochastic())
    return 0;
  return problem.forcing->project({problem.domain, Window{0, 1}, {Functional::cell_average()}})->tick();
}

class StochasticStepper : public ExplicitStepper {
public:
  StochasticStepper(Scheme &scheme, const Problem &problem, const SteppingOptions &options)
      : ExplicitStepper(scheme, problem, options, scheme.has_exponential_step()), noise(noise_step(problem)),
        tick(scheme.noise_tick() > 0 ? scheme.noise_tick() : noise) {}

  std::string name() const override { return "stochastic"; }

  double proposed_step(double t, std::span<const double> u) override {
    const double step = ExplicitStepper::proposed_step(t, u);
    return has_fixed_step() || noise == 0 ? step : noise / std::max(1., std::ceil(noise / step));
  }

  // A step that straddles a jump of the noise is split there.
  double advance(double t, double step, double end, std::span<double> u) override {
    constexpr double slack = 1e-6;
    while (tick > 0) {
      const double jump = (std::floor(t / tick + slack) + 1) * tick;
      if (jump > end - slack * tick)
        break;
      hold_forcing_over(t, jump - t, u);
      t = jump;
      step = end - jump;
    }
    hold_forcing_over(t, step, u);
    return end;
  }

private:
  void hold_forcing_over(double t, double step, std::span<double> u) {
    const double middle = t + step / 2;
    take_step(t, step, {middle, middle, middle}, u);
  }

  /// The noise's own step, and the part of it on which the scheme holds it constant.
  double noise;
  double tick;
};

} // namespace

double rk4_stability_limit(const SpectralBounds &bounds) {
  constexpr double real_reach = 2.785;
  constexpr double imaginary_reach = 2.828;
  return 1 / std::hypot(bounds.decay / real_reach, bounds.oscillation / imaginary_reach);
}

double forcing_step_limit(const Problem &problem) {
  constexpr double radians_per_step = 0.3;
  return problem.forcing ? radians_per_step * problem.forcing->time_scale(problem.domain)
                         : std::numeric_limits<double>::infinity();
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
