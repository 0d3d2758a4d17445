#pragma once

#include "grid/grid.h"

#include <span>

namespace holistic {

/// Brings each rank the values on some boxes, from the ranks that own them. A box wraps round periodic axes,
/// and is zero beyond the ends of bounded ones.
///
/// It copies whole rows. deal.II's Partitioner would list every point, by an index that may have only 32
/// bits.
class Transfer {
public:
  /// Every rank wants the same number of boxes, which may be empty. Collective.
  Transfer(const Grid &grid, std::vector<Box> wanted, std::size_t n_fields = 1, std::size_t per_point = 1);

  /// Starts to send `owned`, which is laid out as StateShape tells, and may change at once. Collective.
  void start(std::span<const double> owned);
  void finish();
  void exchange(std::span<const double> owned) {
    start(owned);
    finish();
  }

  const std::vector<Box> &boxes() const { return wanted; }
  /// What the last exchange brought for one of them.
  std::span<const double> values(std::size_t box, std::size_t field = 0) const {
    const std::size_t size = wanted[box].size() * per_point;
    return {arrived.data() + box_offsets[box] + field * size, size};
  }

  /// The time spent on messages so far.
  double seconds() const { return elapsed; }
  /// The number of messages that this rank sends in an exchange.
  std::size_t n_messages() const { return outgoing.size(); }

private:
  /// Consecutive numbers that go from one array to another.
  struct Run {
    std::size_t from, to, size;
  };
  struct Message {
    int rank;
    std::vector<Run> runs;
    std::vector<double> buffer;
  };

  /// From the state of the rank that owns `held`, to what has arrived for the rank that wants `boxes`.
  std::vector<Run> runs_between(const Grid &grid, const Box &held, std::span<const Box> boxes) const;
  /// Routes one `end` of the runs through a buffer.
  static Message message(int rank, std::vector<Run> runs, std::size_t Run::*end);
  static void copy(const std::vector<Run> &runs, const double *from, double *to);

  MPI_Comm communicator;
  std::vector<Box> wanted;
  std::size_t n_fields;
  std::size_t per_point;
  std::size_t n_owned;
  std::vector<std::size_t> box_offsets;
  std::vector<double> arrived;
  std::vector<Run> from_self;
  std::vector<Message> outgoing, incoming;
  std::vector<MPI_Request> requests;
  double elapsed = 0;
};

} // namespace holistic
