#include "baselines/exponential_steps.h"

namespace holistic {

void ExponentialSteps::advance(const StageTimes &times, double step, const std::vector<double> &decays,
                               const Rest &rest, Modes &state) {
  if (step != weights_step) {
    weights.clear();
    for (std::size_t k = 0; k < state.size(); ++k)
      weights.emplace_back(-decays[k] * step, step);
    weights_step = step;
  }
  const auto [start, middle, end] = times;
  const std::size_t n = state.size();
  for (Modes *modes : {&stage, &first_stage, &rate_now, &first_rate, &middle_rates})
    modes->resize(n);
  rest(start, state, first_rate);
  for (std::size_t k = 0; k < n; ++k)
    first_stage[k] = weights[k].half_decay * state[k] + weights[k].half_step * first_rate[k];
  rest(middle, first_stage, middle_rates);
  for (std::size_t k = 0; k < n; ++k)
    stage[k] = weights[k].half_decay * state[k] + weights[k].half_step * middle_rates[k];
  rest(middle, stage, rate_now);
  for (std::size_t k = 0; k < n; ++k) {
    middle_rates[k] += rate_now[k];
    stage[k] =
        weights[k].half_decay * first_stage[k] + weights[k].half_step * (2. * rate_now[k] - first_rate[k]);
  }
  rest(end, stage, rate_now);
  for (std::size_t k = 0; k < n; ++k)
    state[k] = weights[k].decay * state[k] + weights[k].first * first_rate[k] +
               weights[k].middle * middle_rates[k] + weights[k].last * rate_now[k];
}

} // namespace holistic
