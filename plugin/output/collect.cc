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

void collect(const Grid &grid, std::size_t per_point, const Columns &owned, const SlabEncoder &encode,
             const SlabWriter &write) {
  const auto rank = static_cast<std::size_t>(rank_of(grid.communicator));
  const auto n_ranks = static_cast<std::size_t>(n_ranks_of(grid.communicator));
  const Slabs slabs(grid.all(), per_point);
  DeferredError error;
  std::vector<std::vector<double>> columns(owned.size());
  for (std::size_t first = 0; first < slabs.size(); first += n_ranks) {
    const Box slab = slabs[first + rank];
    Transfer transfer(grid, {slab}, 1, per_point);
    for (std::size_t c = 0; c < owned.size(); ++c) {
      transfer.exchange(owned[c]);
      columns[c].assign(transfer.values(0).begin(), transfer.values(0).end());
    }
    if (slab.size() == 0)
      continue;
    std::string bytes = encode(slab, Columns(columns.begin(), columns.end()));
    if (rank > 0)
      send_text(bytes, 0, grid.communicator);
    for (std::size_t from = 0; rank == 0 && from < std::min(n_ranks, slabs.size() - first); ++from) {
      if (from > 0)
        bytes = receive_text(static_cast<int>(from), grid.communicator);
      error.attempt([&] { write(slabs[first + from], bytes); });
    }
  }
  error.throw_on_all(grid.communicator);
}

void collect(const Grid &grid, std::size_t per_point, std::span<const double> owned,
             const SlabWriter &write) {
  const auto as_it_is = [](const Box &, const Columns &values) { return std::string(bytes_of(values[0])); };
  collect(grid, per_point, {owned}, as_it_is, write);
}

} // namespace holistic
