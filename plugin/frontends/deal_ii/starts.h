#pragma once

#include <holistic/errors.h>

#include <mpi.h>

#include <algorithm>
#include <functional>
#include <optional>
#include <span>
#include <string_view>
#include <unordered_set>
#include <vector>

namespace holistic {

/// Which start each of a program's vectors has. Vectors cannot carry it, so it is found from what the
/// operator has written to them, or failing that from their storage. Every method is collective.
template <typename Start>
class Starts {
public:
  /// A start whose vector has been overwritten may live on in a copy. The latest of those are kept: many if
  /// the `n_unknowns` are few.
  Starts(MPI_Comm communicator, double n_unknowns)
      : communicator(communicator),
        most_overwritten(static_cast<std::ptrdiff_t>(std::clamp(1e6 / n_unknowns, 4., 64.))) {}

  /// Notes that this vector, as it now is, has that start.
  void tie(std::span<const double> vector, Start start) {
    const std::vector<int> found = likenesses(vector);
    Entry tied{vector.data(), fingerprint_of(vector), {}, std::move(start)};
    for (std::size_t i = entries.size(); i-- > 0;)
      if ((found[i] & same_storage) != 0) {
        entries[i].storage = std::nullopt;
        if (!holds_on_all(entries[i].start == tied.start))
          continue;
        tied.earlier = entries[i].all_fingerprints();
        entries.erase(entries.begin() + static_cast<std::ptrdiff_t>(i));
      }
    entries.push_back(std::move(tied));
    if (std::ranges::count_if(entries, &Entry::is_overwritten) > most_overwritten) {
      const auto oldest = std::ranges::find_if(entries, &Entry::is_overwritten);
      if (forgotten.size() < most_fingerprints)
        forgotten.merge(oldest->all_fingerprints());
      entries.erase(oldest);
    }
  }

  /// A vector that is not known has the latest. Throws InputError for a copy whose start is no longer kept.
  Start of(std::span<const double> vector) const {
    if (entries.size() <= 1)
      return latest();
    const std::vector<int> found = likenesses(vector);
    const auto best = std::max_element(found.rbegin(), found.rend());
    if (*best <= same_storage && !forgotten.empty() &&
        holds_on_all(forgotten.contains(fingerprint_of(vector))))
      throw InputError(
          "this state is a copy of a vector that has since been given many other initial fields, and "
          "the operator no longer has its own; project each field into the vector that is to keep it");
    return entries.rbegin()[best - found.rbegin()].start;
  }

  Start latest() const { return entries.empty() ? Start{} : entries.back().start; }

  /// Whether they are all the same in this respect.
  template <typename Aspect>
  bool agree_in(const Aspect &aspect) const {
    return forgotten.empty() && std::ranges::all_of(entries, [&](const Entry &entry) {
             return std::invoke(aspect, entry.start) == std::invoke(aspect, entries.front().start);
           });
  }

private:
  using Fingerprints = std::unordered_set<std::size_t>;
  static constexpr std::size_t most_fingerprints = 1 << 16;

  struct Entry {
    std::optional<const double *> storage;
    /// Of what was written there last, and before that with the same start.
    std::size_t fingerprint;
    Fingerprints earlier;
    Start start;

    bool is_overwritten() const { return !storage; }
    Fingerprints all_fingerprints() {
      if (earlier.size() < most_fingerprints)
        earlier.insert(fingerprint);
      return std::move(earlier);
    }
  };

  static constexpr int same_storage = 1, known_contents = 2;

  static std::size_t fingerprint_of(std::span<const double> vector) {
    return std::hash<std::string_view>()(
        {reinterpret_cast<const char *>(vector.data()), vector.size_bytes()});
  }

  bool holds_on_all(bool holds) const {
    MPI_Allreduce(MPI_IN_PLACE, &holds, 1, MPI_CXX_BOOL, MPI_LAND, communicator);
    return holds;
  }

  /// For each entry, which of those two hold on all ranks.
  std::vector<int> likenesses(std::span<const double> vector) const {
    const std::size_t fingerprint = fingerprint_of(vector);
    std::vector<int> found;
    found.reserve(entries.size());
    for (const Entry &entry : entries)
      found.push_back(
          (entry.storage && (vector.empty() || entry.storage == vector.data()) ? same_storage : 0) |
          (entry.fingerprint == fingerprint || entry.earlier.contains(fingerprint) ? known_contents : 0));
    MPI_Allreduce(MPI_IN_PLACE, found.data(), static_cast<int>(found.size()), MPI_INT, MPI_BAND,
                  communicator);
    return found;
  }

  MPI_Comm communicator;
  std::ptrdiff_t most_overwritten;
  /// The latest is last.
  std::vector<Entry> entries;
  Fingerprints forgotten;
};

} // namespace holistic
