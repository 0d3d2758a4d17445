// Steppers for white noise, which each scheme holds constant on ticks.

#include "stepping/explicit_steppers.h"

#include <cmath>

namespace holistic {

namespace {

/// Splits each step where the noise jumps.
class NoiseStepper : public Stepper {
public:
  /// `quiet` is what the plain method is to advance: the system itself, or that without its noise.
  NoiseStepper(OdeSystem &quiet, const RateTraits &traits, const SteppingOptions &options)
      : plain(quiet, traits, options, quiet.offers().exponential_step != nullptr), noise(traits.noise),
        has_fixed_step(options.step.has_value()) {}

  const TimeMethod &method() const final { return stochastic_method; }

  // An automatic step divides the noise's own.
  double proposed_step(double t, std::span<const double> u) final {
    const double step = plain.proposed_step(t, u);
    return has_fixed_step || !noise ? step : noise->step / std::max(1., std::ceil(noise->step / step));
  }

  double stability_limit(double t, std::span<const double> u) final { return plain.stability_limit(t, u); }

  double advance(double t, double step, double end, std::span<double> u) final {
    constexpr double slack = 1e-6;
    while (noise) {
      const double jump = (std::floor(t / noise->tick + slack) + 1) * noise->tick;
      if (jump > end - slack * noise->tick)
        break;
      advance_within_tick(t, jump - t, jump, u);
      t = jump;
      step = end - jump;
    }
    advance_within_tick(t, step, end, u);
    return end;
  }

protected:
  ExplicitStepper plain;

private:
  virtual void advance_within_tick(double t, double step, double end, std::span<double> u) = 0;

  std::optional<RateTraits::Noise> noise;
  bool has_fixed_step;
};

/// With the noise held constant over each step, this converges to the Stratonovich solution (Wong and Zakai).
class StratonovichStepper final : public NoiseStepper {
public:
  using NoiseStepper::NoiseStepper;

private:
  void advance_within_tick(double t, double step, double /*end*/, std::span<double> u) override {
    const double middle = t + step / 2;
    plain.take_step(step, {middle, middle, middle}, u);
  }
};

/// Half a step without the noise, a kick of the noise at the state that is reached, and another such
/// half. The kick does not feel its own noise, and so has no mean.
class ItoStepper final : public NoiseStepper {
public:
  ItoStepper(OdeSystem &noisy, std::unique_ptr<OdeSystem> quiet, const RateTraits &traits,
             const SteppingOptions &options)
      : NoiseStepper(*quiet, traits, options), noisy(noisy), quiet(std::move(quiet)),
        kick(noisy.shape().size()), drift(kick.size()) {}

private:
  void advance_within_tick(double t, double step, double end, std::span<double> u) override {
    const double middle = t + step / 2;
    plain.advance(t, step / 2, middle, u);
    noisy.evaluate(middle, u, kick);
    quiet->evaluate(middle, u, drift);
    for (std::size_t i = 0; i < u.size(); ++i)
      u[i] += step * (kick[i] - drift[i]);
    plain.advance(middle, step / 2, end, u);
  }

  OdeSystem &noisy;
  std::unique_ptr<OdeSystem> quiet;
  std::vector<double> kick, drift;
};

std::unique_ptr<Stepper> start(OdeSystem &system, const RateTraits &traits, const SteppingOptions &options) {
  if (traits.noise && traits.noise->make_quiet)
    return std::make_unique<ItoStepper>(system, traits.noise->make_quiet(), traits, options);
  return std::make_unique<StratonovichStepper>(system, traits, options);
}

} // namespace

const TimeMethod stochastic_method{.name = "stochastic", .start = start, .takes_noise = true};

namespace {
const MethodRegistration stochastic_methods{&stochastic_method};
}

} // namespace holistic
