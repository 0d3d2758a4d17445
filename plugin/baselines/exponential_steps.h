#pragma once

#include "schemes/capabilities.h"
#include "support/exponential_weights.h"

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
  std::vector<ExponentialWeights> weights;
  double weights_step = 0;
  Modes stage, first_stage, rate_now, first_rate, middle_rates;
};

} // namespace holistic
