#pragma once

#include <mpi.h>

#include <cstdint>
#include <optional>
#include <span>
#include <vector>

namespace holistic {

/// Finds the place of a global number in a list that does not repeat one. It keeps only the list's runs.
class Numbering {
public:
  struct Run {
    int first;
    std::uint32_t size, place;
  };

  explicit Numbering(std::span<const int> ids);
  explicit Numbering(std::vector<Run> runs);

  std::optional<std::uint32_t> place_of(int id) const {
    if (latest < runs.size() && static_cast<std::uint32_t>(id - runs[latest].first) < runs[latest].size)
      return runs[latest].place + static_cast<std::uint32_t>(id - runs[latest].first);
    return search(id);
  }

  /// In ascending order.
  std::vector<Run> runs;

private:
  std::optional<std::uint32_t> search(int id) const;

  mutable std::size_t latest = 0;
};

/// Sorts a list, and drops its repeats.
void sort_once(std::vector<int> &ids);

/// Between the entries of a vector that this rank owns, and some that it wants. Neither list may repeat one.
/// Every method is collective.
class Ghosts {
public:
  Ghosts(std::span<const int> owned, std::span<const int> wanted, MPI_Comm communicator);

  /// Each entry is `width` numbers.
  void fetch(std::span<const double> owned, std::span<double> wanted, std::size_t width = 1) const;
  void fetch(std::span<const float> owned, std::span<float> wanted, std::size_t width) const;
  /// Sets each owned entry to the sum of what the ranks have for it.
  void collect(std::span<const double> wanted, std::span<double> owned) const;
  /// Adds those sums instead.
  void add_up(std::span<const double> wanted, std::span<double> owned) const;

private:
  /// The places in one of the two vectors that are exchanged with a rank, which may be this one.
  struct Partner {
    int rank;
    std::vector<std::uint32_t> places{};
    mutable std::vector<double> buffer{};
  };

  template <bool adds, typename Number>
  void move(std::span<const Number> from, const std::vector<Partner> &receivers, std::span<Number> to,
            const std::vector<Partner> &senders, std::size_t width) const;

  MPI_Comm communicator;
  int own_rank;
  std::vector<Partner> readers, owners;
};

} // namespace holistic
