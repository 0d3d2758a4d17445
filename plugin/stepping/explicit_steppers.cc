#include "stepping/explicit_steppers.h"

#include "operators/diagnostics.h"

#include <algorithm>
#include <cmath>

namespace holistic {

namespace {

/// Spectral bounds are estimates, and the state changes during a step.
constexpr double safety_factor = 0.9;

/// A method without error control. Its step is the given one, or else the longest that is safe.
class ExplicitStepper : public Stepper {
public:
  ExplicitStepper(Scheme &scheme, const Problem &problem, const SteppingOptions &options)
      : scheme(scheme), fixed_step(options.step), longest_step(forcing_step_limit(problem)) {}

  double proposed_step(double /*t*/, std::span<const double> u) override {
    return fixed_step ? *fixed_step : std::min(safety_factor * stability_limit(u), longest_step);
  }

protected:
  Scheme &scheme;
  std::optional<double> fixed_step;
  double longest_step;
};

class Rk4Stepper : public ExplicitStepper {
public:
  using ExplicitStepper::ExplicitStepper;

  std::string name() const override { return "rk4"; }

  double stability_limit(std::span<const double> u) override {
    return rk4_stability_limit(scheme.spectral_bounds(u));
  }

  double advance(double t, double step, double end, std::span<double> u) override {
    take_step({t, t + step / 2, end}, step, u);
    return end;
  }

protected:
  void take_step(const std::array<double, 3> &times, double step, std::span<double> u) {
    if (scheme.fused_rk4_step(times, step, u))
      return;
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

private:
  std::vector<double> start, stage_state, rate;
};

/// The length of the intervals on which the forcing's white noise is constant, or zero if it has none.
double noise_step(const Problem &problem) {
  if (!problem.forcing || !problem.forcing->is_stochastic())
    return 0;
  return problem.forcing->project({problem.domain, Window{0, 1}, {Functional::cell_average()}})->tick();
}

class StochasticStepper : public Rk4Stepper {
public:
  StochasticStepper(Scheme &scheme, const Problem &problem, const SteppingOptions &options)
      : Rk4Stepper(scheme, problem, options), tick(noise_step(problem)) {}

  std::string name() const override { return "stochastic"; }

  double proposed_step(double t, std::span<const double> u) override {
    const double step = Rk4Stepper::proposed_step(t, u);
    return fixed_step || tick == 0 ? step : tick / std::max(1., std::ceil(tick / step));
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
    take_step({middle, middle, middle}, step, u);
  }

  double tick;
};

class ExponentialStepper : public ExplicitStepper {
public:
  ExponentialStepper(Scheme &scheme, const Problem &problem, const SteppingOptions &options)
      : ExplicitStepper(scheme, problem, options), pde(problem.pde) {
    // A field at rest sets no limit, though the forcing may soon stir it.
    constexpr double least_n_steps = 50;
    if (options.duration > 0)
      longest_step = std::min(longest_step, options.duration / least_n_steps);
  }

  std::string name() const override { return "exponential"; }

  // Diffusion is exact, so only advection and reaction limit the step.
  double stability_limit(std::span<const double> u) override {
    const auto range = global_range(u, scheme.layout().communicator);
    return rk4_stability_limit({.decay = coefficient_bounds(pde, range).reaction_rate,
                                .oscillation = scheme.spectral_bounds(u).oscillation});
  }

  double advance(double t, double step, double end, std::span<double> u) override {
    scheme.exponential_step(t, step, u);
    return end;
  }

private:
  Pde pde;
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
  return std::make_unique<Rk4Stepper>(scheme, problem, options);
}

std::unique_ptr<Stepper> make_stochastic_stepper(Scheme &scheme, const Problem &problem,
                                                 const SteppingOptions &options) {
  return std::make_unique<StochasticStepper>(scheme, problem, options);
}

std::unique_ptr<Stepper> make_exponential_stepper(Scheme &scheme, const Problem &problem,
                                                  const SteppingOptions &options) {
  return std::make_unique<ExponentialStepper>(scheme, problem, options);
}

} // namespace holistic
