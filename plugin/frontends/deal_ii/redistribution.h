#pragma once

#include "parallel/ghosts.h"

#include <algorithm>

namespace holistic {

/// Moves values between a scheme's state and a program's vector. Every method is collective.
class Redistribution {
public:
  /// The entries of both go by the numbers of their unknowns. Over all ranks the vector has each once, apart
  /// from its `duplicates`, which ascend, and are written but not read.
  Redistribution(std::span<const int> in_state, std::span<const int> in_vector,
                 std::vector<std::size_t> duplicates, MPI_Comm communicator)
      : duplicates(std::move(duplicates)), distinct(sorted_once(in_vector)),
        outwards(in_state, distinct, communicator), inwards(originals(in_vector), in_state, communicator) {
    for (const int unknown : in_vector)
      places.push_back(
          static_cast<std::size_t>(std::ranges::lower_bound(distinct, unknown) - distinct.begin()));
  }

  void to_vector(std::span<const double> state, std::span<double> vector) const {
    std::vector<double> fetched(distinct.size());
    outwards.fetch(state, fetched);
    std::ranges::transform(places, vector.begin(), [&](std::size_t place) { return fetched[place]; });
  }
  void to_state(std::span<const double> vector, std::span<double> state) const {
    inwards.fetch(originals(vector), state);
  }

  const std::vector<std::size_t> duplicates;

private:
  static std::vector<int> sorted_once(std::span<const int> all) {
    std::vector<int> sorted(all.begin(), all.end());
    sort_once(sorted);
    return sorted;
  }

  template <typename Entry>
  std::vector<Entry> originals(std::span<const Entry> all) const {
    std::vector<Entry> kept;
    kept.reserve(all.size());
    std::size_t first = 0;
    for (const std::size_t skipped : duplicates) {
      kept.insert(kept.end(), all.data() + first, all.data() + skipped);
      first = skipped + 1;
    }
    kept.insert(kept.end(), all.data() + first, all.data() + all.size());
    return kept;
  }

  std::vector<int> distinct;
  /// Of the vector's entries among those.
  std::vector<std::size_t> places;
  Ghosts outwards, inwards;
};

} // namespace holistic
