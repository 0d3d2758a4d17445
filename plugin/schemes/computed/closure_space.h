#pragma once

#include "schemes/computed/computed_closure.h"
#include "schemes/computed/space.h"

namespace holistic {

/// A fine load whose response the space is to hold, while it changes at up to `top_rate`.
struct Stimulus {
  std::span<const double> load;
  double top_rate;
};

/// B = [V W]. The columns of W are *memories*: responses (K + sM)⁻¹ f to the stimuli, for rates s from the
/// closure's shift upwards, less what B already holds. Their amplitudes are the paper's convolutions. They
/// are M-orthogonal to V and to one another, and each has a mean square of 1. Collective.
std::shared_ptr<const Space> closure_space(std::shared_ptr<const ComputedClosure> closure,
                                           std::span<const Stimulus> stimuli, bool factors_fine);

} // namespace holistic
