#pragma once

#include <mpi.h>

#include <algorithm>
#include <functional>
#include <span>
#include <string_view>
#include <vector>

namespace holistic {

/// Which start each of a program's vectors has. Vectors cannot carry it, so it is found from what the
/// operator last wrote to them, or failing that from their storage. Every method is collective.
template <typename Start>
class Starts {
public:
  explicit Starts(MPI_Comm communicator) : communicator(communicator) {}

  /// Notes that this vector, as it now is, has that start.
  void tie(std::span<const double> vector, Start start) {
    const std::vector<int> found = likenesses(vector);
    for (std::size_t i = entries.size(); i-- > 0;)
      if ((found[i] & same_storage) != 0)
        entries.erase(entries.begin() + static_cast<std::ptrdiff_t>(i));
    entries.push_back({vector.data(), fingerprint_of(vector), std::move(start)});
  }

  /// A vector that is not known has the latest.
  Start of(std::span<const double> vector) const {
    if (entries.size() <= 1)
      return latest();
    const std::vector<int> found = likenesses(vector);
    return entries.rbegin()[std::max_element(found.rbegin(), found.rend()) - found.rbegin()].start;
  }

  Start latest() const { return entries.empty() ? Start{} : entries.back().start; }

  /// Whether they are all the same in this respect.
  template <typename Aspect>
  bool agree_in(const Aspect &aspect) const {
    return std::ranges::all_of(entries, [&](const Entry &entry) {
      return std::invoke(aspect, entry.start) == std::invoke(aspect, entries.front().start);
    });
  }

private:
  struct Entry {
    const double *storage;
    std::size_t fingerprint;
    Start start;
  };

  static constexpr int same_storage = 1, same_contents = 2;

  static std::size_t fingerprint_of(std::span<const double> vector) {
    return std::hash<std::string_view>()(
        {reinterpret_cast<const char *>(vector.data()), vector.size_bytes()});
  }

  /// For each entry, which of those two hold on all ranks.
  std::vector<int> likenesses(std::span<const double> vector) const {
    const std::size_t fingerprint = fingerprint_of(vector);
    std::vector<int> found;
    found.reserve(entries.size());
    for (const Entry &entry : entries)
      found.push_back((vector.empty() || entry.storage == vector.data() ? same_storage : 0) |
                      (entry.fingerprint == fingerprint ? same_contents : 0));
    MPI_Allreduce(MPI_IN_PLACE, found.data(), static_cast<int>(found.size()), MPI_INT, MPI_BAND,
                  communicator);
    return found;
  }

  MPI_Comm communicator;
  /// The latest is last.
  std::vector<Entry> entries;
};

} // namespace holistic
