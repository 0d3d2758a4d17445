#pragma once

#include "reduction/computed/closure_space.h"
#include "reduction/computed/closure_store.h"
#include "reduction/error_probes.h"
#include "reduction/modal_space.h"

namespace holistic {

/// What fine solves have found for one field's loads. It serves for any histories that are no faster.
struct FoundSpace {
  ReducedSpace columns;
  /// Of global modes, as in GlobalModes.
  std::size_t n_lesser = 0;
  /// Of a closure. Each of the last two may be missing.
  std::vector<Message> local_memories{};
  std::optional<Eigenmodes> modes{};
  std::shared_ptr<const ErrorProbes> probes{};
};

/// Of a field's pencil, its initial field and the shapes of its loads, but not their signals or the scales of
/// those that have one. It is the same on any number of ranks. Collective.
std::uint64_t key_of_loads(const FineModel &model, std::size_t field);

/// Collective.
void save_space(ClosureStore &store, std::uint64_t key, const FoundSpace &found);

/// `closure` is null for global modes, and otherwise the one that the space was found on. Collective.
std::optional<FoundSpace> load_space(ClosureStore &store, std::uint64_t key,
                                     const std::shared_ptr<const Pencil> &fine,
                                     const ComputedClosure *closure, bool factors_coarse);

} // namespace holistic
