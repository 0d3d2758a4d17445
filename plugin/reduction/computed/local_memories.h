#pragma once

#include "reduction/computed/closure_space.h"

namespace holistic {

/// Between the rates at which responses are remembered.
inline constexpr double ratio_of_rates = 8;

struct LocalMemories {
  /// The stimuli that have none.
  std::vector<Stimulus> others;
  /// On any rank.
  bool are_any = false;
  /// As Basis::with() takes them.
  std::vector<Message> patches{};
};

/// If more than a few of the stimuli after the first two are small, their memories. Each is the response to a
/// load on the patch round it, with those uniform sources in the patch's cells that keep it from leaking out.
/// V holds the responses to these. Collective.
LocalMemories local_memories(const ComputedClosure &closure, std::span<const Stimulus> stimuli,
                             double tolerance);

} // namespace holistic
