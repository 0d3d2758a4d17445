#pragma once

#include "fine/model.h"
#include "reduction/computed/computed_closure.h"

namespace holistic {

inline constexpr std::size_t most_memories = 256;

/// A fine load whose response the space is to hold, while it changes at up to `top_rate`.
struct Stimulus {
  std::span<const double> load;
  double top_rate;
  /// That of its signal's derivative, which a wall's value has through a consistent mass matrix.
  std::span<const double> load_of_change{};
};

/// What a field's memories are for: its initial field, its steady data, and each other load and sample.
struct Stimuli {
  /// The model must outlive it. Collective.
  Stimuli(const FineModel &model, std::size_t field);
  Stimuli(const Stimuli &) = delete;
  Stimuli &operator=(const Stimuli &) = delete;

  std::vector<double> start, steady;
  std::vector<Stimulus> all;
};

/// B = [V W]. The columns of W are *memories*: responses (K + sM)⁻¹ f to the stimuli, for rates s from the
/// closure's shift upwards, less what B already holds. Their amplitudes are the paper's convolutions. They
/// are M-orthogonal to V and to one another, and each has a mean square of 1. B holds constants if it is
/// asked to, or if mass is conserved. Collective.
std::shared_ptr<const Space> closure_space(std::shared_ptr<const ComputedClosure> closure,
                                           std::span<const Stimulus> stimuli, bool factors_fine,
                                           bool holds_constants);

/// A space from that, with what it lacks of these fields as further memories. Collective.
std::shared_ptr<const Space> with_memories(const Space &space, std::span<const std::vector<double>> fields);

} // namespace holistic
