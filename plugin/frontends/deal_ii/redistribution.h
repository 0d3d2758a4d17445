#pragma once

#include "solvers/sparse_matrix.h"

#include <algorithm>

namespace holistic {

/// Moves values between a scheme's state and a program's vector. Every method is collective.
class Redistribution {
public:
  /// The entries of both go by the numbers of their unknowns. Over all ranks the vector has each once, apart
  /// from its `duplicates`, which ascend, and are written but not read.
  Redistribution(std::span<const int> in_state, std::span<const int> in_vector,
                 std::vector<std::size_t> duplicates, MPI_Comm communicator)
      : duplicates(std::move(duplicates)), outwards(in_state, in_vector, communicator),
        inwards(originals(in_vector), in_state, communicator) {}

  void to_vector(std::span<const double> state, std::span<double> vector) const {
    outwards.fetch(state, vector);
  }
  void to_state(std::span<const double> vector, std::span<double> state) const {
    inwards.fetch(originals(vector), state);
  }

  const std::vector<std::size_t> duplicates;

private:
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

  Ghosts outwards, inwards;
};

} // namespace holistic
