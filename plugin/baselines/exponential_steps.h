#pragma once

#include "schemes/capabilities.h"

#include <complex>
#include <functional>
#include <vector>

namespace holistic {

/// Cox and Matthews' exponential fourth-order steps, for modes with dc/dt = −decay c + rest(t, c).
class ExponentialSteps {
public:
  using Modes = std::vector<std::complex<double>>;
  using Rest = std::function<void(double t, const Modes &, Modes &rate)>;

  /// The decays must be the same in every call.
  void advance(const StageTimes &times, double step, const std::vector<double> &decays, const Rest &rest,
               Modes &state);

private:
  /// For a mode that decays by exp(z) over the step.
  struct Weights {
    Weights(double z, double step);
    double half_decay, decay, half_step, first, middle, last;
  };

  std::vector<Weights> weights;
  double weights_step = 0;
  Modes stage, first_stage, rate_now, first_rate, middle_rates;
};

} // namespace holistic
