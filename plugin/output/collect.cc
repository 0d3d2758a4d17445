#include "output/collect.h"

#include "grid/transfer.h"
#include "parallel/ranks.h"

namespace holistic {

Slabs::Slabs(const Box &all, std::size_t per_point) : all(all) {
  constexpr std::size_t max_numbers = 1 << 14;
  std::size_t room = max_numbers / per_point;
  for (std::size_t axis = 0; axis < max_dimension; room /= all[axis++].size) {
    sizes[axis] = std::clamp<std::size_t>(room, 1, all[axis].size);
    counts[axis] = (all[axis].size + sizes[axis] - 1) / sizes[axis];
  }
}

Box Slabs::operator[](std::size_t index) const {
  Box slab;
  if (index < size())
    for (std::size_t axis = 0; axis < max_dimension; index /= counts[axis++])
      slab[axis] =
          overlap(all[axis], {static_cast<std::int64_t>(index % counts[axis] * sizes[axis]), sizes[axis]});
  return slab;
}

namespace {

/// `bytes_for` is collective. It uses the transfer that brings this rank's slab, which may be empty.
void pass_slabs(const Grid &grid, std::size_t per_point,
                const std::function<std::string_view(const Box &, Transfer &)> &bytes_for,
                const SlabWriter &write) {
  const auto rank = static_cast<std::size_t>(rank_of(grid.communicator));
  const auto n_ranks = static_cast<std::size_t>(n_ranks_of(grid.communicator));
  const Slabs slabs(grid.all(), per_point);
  DeferredError error;
  for (std::size_t first = 0; first < slabs.size(); first += n_ranks) {
    const Box slab = slabs[first + rank];
    Transfer transfer(grid, {slab}, 1, per_point);
    const std::string_view own = bytes_for(slab, transfer);
    if (rank > 0) {
      if (slab.size() > 0)
        send_text(own, 0, grid.communicator);
      continue;
    }
    error.attempt([&] { write(slab, own); });
    for (std::size_t from = 1; from < std::min(n_ranks, slabs.size() - first); ++from) {
      const std::string bytes = receive_text(static_cast<int>(from), grid.communicator);
      error.attempt([&] { write(slabs[first + from], bytes); });
    }
  }
  error.throw_on_all(grid.communicator);
}

} // namespace

void collect(const Grid &grid, std::size_t per_point, const Columns &owned, const SlabEncoder &encode,
             const SlabWriter &write) {
  std::vector<std::vector<double>> columns(owned.size());
  std::string bytes;
  const auto encoded = [&](const Box &slab, Transfer &transfer) -> std::string_view {
    for (std::size_t c = 0; c < owned.size(); ++c) {
      transfer.exchange(owned[c]);
      columns[c].assign(transfer.values(0).begin(), transfer.values(0).end());
    }
    return bytes = slab.size() > 0 ? encode(slab, Columns(columns.begin(), columns.end())) : "";
  };
  pass_slabs(grid, per_point, encoded, write);
}

void collect(const Grid &grid, std::size_t per_point, std::span<const double> owned,
             const SlabWriter &write) {
  const auto as_it_is = [&](const Box &, Transfer &transfer) {
    transfer.exchange(owned);
    return bytes_of(transfer.values(0));
  };
  pass_slabs(grid, per_point, as_it_is, write);
}

} // namespace holistic
