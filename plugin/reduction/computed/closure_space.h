#pragma once

#include "fine/model.h"
#include "reduction/computed/computed_closure.h"
#include "reduction/computed/reduced_space.h"

namespace holistic {

/// A fine load whose response the space is to hold, while it changes at up to `top_rate`.
struct Stimulus {
  const SparseVector *load;
  double top_rate;
  /// That of its signal's derivative, which a wall's value has through a consistent mass matrix.
  std::span<const double> load_of_change{};
};

/// What a field's memories are for: its initial field, its steady data, and each other load and sample.
struct Stimuli {
  /// The model must outlive it. A signal counts as having at least `least_rate`. Collective.
  Stimuli(const FineModel &model, std::size_t field, double least_rate = 0);
  Stimuli(const Stimuli &) = delete;
  Stimuli &operator=(const Stimuli &) = delete;

  SparseVector start, steady;
  /// Those two come first.
  std::vector<Stimulus> all;
};

struct MemoryOptions {
  /// A response is remembered if this share of it is new.
  double tolerance = 1e-3;
  /// Whether the coarse system is small enough to factor.
  bool factors_coarse = true;
  /// If mass is conserved, the space holds constants anyway.
  bool holds_constants = false;
};

struct LocalMemories;

/// A closure with its local memories, and with global ones for the other stimuli: responses (K + sM)⁻¹ f, for
/// rates s from the closure's shift upwards. `inverse` is that of the fine pencil. Collective.
ReducedSpace closure_space(const ComputedClosure &closure, const LocalMemories &local, Inverse &inverse,
                           const MemoryOptions &options);

/// Up to so many small loads take global memories, which are the more exact.
inline constexpr std::size_t few_loads = 8;

} // namespace holistic
