// Steppers for white noise, which each scheme holds constant on ticks.

#include "stepping/explicit_steppers.h"

#include <algorithm>
#include <cmath>

namespace holistic {

namespace {

/// Splits each step where the noise jumps.
class NoiseStepper : public Stepper {
public:
  /// `quiet` is what the plain method is to advance: the system itself, or that without Itô's noise.
  NoiseStepper(OdeSystem &quiet, const RateTraits &traits, const SteppingOptions &options)
      : plain(quiet, traits, options, quiet.offers().exponential_step != nullptr), noise(traits.noise),
        has_fixed_step(options.step.has_value()), system(quiet), pace(options.pace) {}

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
  /// Into how many parts the plain method must divide a step, to follow the reaction.
  int n_parts(double t, double step, std::span<const double> u) {
    constexpr double most = 1000;
    if (!noise || !noise->has_forced_reaction)
      return 1;
    const double wanted = step * system.spectral_bounds(t + step / 2, u).coefficients.reaction_pace / pace;
    return wanted > 1 ? static_cast<int>(std::ceil(std::min(wanted, most))) : 1;
  }

  /// With the noise held constant over each step, this converges to Stratonovich's solution (Wong and Zakai).
  void advance_in_constant_noise(double t, double step, std::span<double> u) {
    const int n = n_parts(t, step, u);
    for (int i = 0; i < n; ++i) {
      const double middle = t + (i + 0.5) * step / n;
      plain.take_step(step / n, {middle, middle, middle}, u);
    }
  }

  ExplicitStepper plain;

private:
  virtual void advance_within_tick(double t, double step, double end, std::span<double> u) = 0;

  std::optional<RateTraits::Noise> noise;
  bool has_fixed_step;
  OdeSystem &system;
  double pace;
};

class StratonovichStepper final : public NoiseStepper {
public:
  using NoiseStepper::NoiseStepper;

private:
  void advance_within_tick(double t, double step, double /*end*/, std::span<double> u) override {
    advance_in_constant_noise(t, step, u);
  }
};

/// Half a step without Itô's noise, a kick of that at the state that is reached, and another such
/// half. The kick does not feel its own noise, and so has no mean.
class ItoStepper final : public NoiseStepper {
public:
  ItoStepper(OdeSystem &noisy, std::unique_ptr<OdeSystem> quiet, const RateTraits &traits,
             const SteppingOptions &options)
      : NoiseStepper(*quiet, traits, options), noisy(noisy), quiet(std::move(quiet)),
        kick(noisy.extent().size()), drift(kick.size()), has_both_kinds(traits.noise.value().has_both_kinds) {
  }

private:
  void advance_within_tick(double t, double step, double end, std::span<double> u) override {
    const double middle = t + step / 2;
    advance_quietly(t, step / 2, middle, u);
    noisy.evaluate(middle, u, kick);
    quiet->evaluate(middle, u, drift);
    for (std::size_t i = 0; i < u.size(); ++i)
      u[i] += step * (kick[i] - drift[i]);
    advance_quietly(middle, step / 2, end, u);
  }

  void advance_quietly(double t, double step, double end, std::span<double> u) {
    if (has_both_kinds)
      return advance_in_constant_noise(t, step, u);
    const int n = n_parts(t, step, u);
    for (int i = 1; i <= n; ++i)
      t = plain.advance(t, step / n, i == n ? end : t + step / n, u);
  }

  OdeSystem &noisy;
  std::unique_ptr<OdeSystem> quiet;
  std::vector<double> kick, drift;
  bool has_both_kinds;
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
