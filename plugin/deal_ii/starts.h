#pragma once

#include "schemes/line_scheme.h"

namespace holistic {

/// Which start each of a program's vectors has. Vectors cannot carry it, so it is found from what the
/// operator last wrote to them, or failing that from their storage. Every method is collective.
class Starts {
public:
  explicit Starts(MPI_Comm communicator) : communicator(communicator) {}

  /// Notes that this vector, as it now is, has that start.
  void tie(std::span<const double> vector, Start start);
  /// A vector that is not known has the latest.
  Start of(std::span<const double> vector) const;
  Start latest() const { return entries.empty() ? Start{} : entries.back().start; }
  /// Whether they all have the same time, which is all that a rate depends on.
  bool share_their_time() const;

private:
  struct Entry {
    const double *storage;
    std::size_t fingerprint;
    Start start;
  };

  /// For each entry, whether on all ranks it has this storage (1), these contents (2), or both.
  std::vector<int> likenesses(std::span<const double> vector) const;

  MPI_Comm communicator;
  /// The latest is last.
  std::vector<Entry> entries;
};

} // namespace holistic
