#pragma once

#include "stepping/stepper.h"

namespace holistic {

/// Classical Runge–Kutta; the ExponentialStep that a system offers; and either of them under white noise.
extern const TimeMethod rk4_method, exponential_method, stochastic_method;

/// The exponential method if the system offers it, and otherwise Runge–Kutta.
inline const TimeMethod &plain_method(const OdeSystem &system) {
  return system.offers().exponential_step ? exponential_method : rk4_method;
}

/// Spectral bounds are estimates, and the state changes during a step.
inline constexpr double step_safety_factor = 0.9;

/// The longest step for which classical Runge–Kutta is stable on such a spectrum.
double rk4_stability_limit(const SpectralBounds &bounds);

/// A method without error control. Its step is the given one, or else the longest that is safe.
class ExplicitStepper final : public Stepper {
public:
  ExplicitStepper(OdeSystem &system, const RateTraits &traits, const SteppingOptions &options,
                  bool exponential);

  const TimeMethod &method() const override { return exponential ? exponential_method : rk4_method; }
  double proposed_step(double t, std::span<const double> u) override;
  double stability_limit(double t, std::span<const double> u) override;
  double advance(double t, double step, double end, std::span<double> u) override;

  void take_step(double step, const StageTimes &times, std::span<double> u);

private:
  double limit_for(SpectralBounds bounds) const;
  void plain_rk4_step(const StageTimes &times, double step, std::span<double> u);

  OdeSystem &system;
  bool exponential;
  std::optional<double> fixed_step;
  double pace;
  double longest_step;
  /// Of the problem, so that the exponential steps do not depend on its units.
  double time_unit;
  std::vector<double> start, stage_state, rate;
};

} // namespace holistic
