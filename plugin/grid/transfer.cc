#include "grid/transfer.h"

#include "parallel/ranks.h"

#include <cassert>
#include <limits>

namespace holistic {

namespace {

/// The copies of `held` along one axis that meet `wanted`: several, if that goes round a periodic axis.
std::vector<Window> images_meeting(Window held, Window wanted, const Grid &grid, std::size_t axis) {
  if (held.size == 0 || wanted.size == 0)
    return {};
  if (axis >= grid.dimension() || !grid.axes[axis].periodic)
    return {held};
  const std::int64_t period = grid.axes[axis].n_points(grid.form);
  std::vector<Window> images;
  for (held.first = wanted.first - wrap(wanted.first - held.first, period); held.first < wanted.end();
       held.first += period)
    if (held.end() > wanted.first)
      images.push_back(held);
  return images;
}

} // namespace

Transfer::Transfer(const Grid &grid, std::vector<Box> given, std::size_t n_fields, std::size_t per_point)
    : communicator(grid.communicator), wanted(std::move(given)), n_fields(n_fields), per_point(per_point),
      n_owned(grid.owned.size() * per_point * n_fields), box_offsets{0} {
  for (const Box &box : wanted)
    box_offsets.push_back(box_offsets.back() + box.size() * per_point * n_fields);
  arrived.resize(box_offsets.back());

  std::vector<Box> own = wanted;
  own.push_back(grid.owned);
  const int n_ranks = n_ranks_of(communicator);
  std::vector<Box> all(own.size() * static_cast<std::size_t>(n_ranks));
  const auto n_bytes = static_cast<int>(own.size() * sizeof(Box));
  MPI_Allgather(own.data(), n_bytes, MPI_BYTE, all.data(), n_bytes, MPI_BYTE, communicator);

  for (int rank = 0; rank < n_ranks; ++rank) {
    const auto its = std::span(all).subspan(own.size() * static_cast<std::size_t>(rank), own.size());
    std::vector<Run> received = runs_between(grid, its.back(), wanted);
    if (rank == rank_of(communicator)) {
      from_self = std::move(received);
      continue;
    }
    if (!received.empty())
      incoming.push_back(message(rank, std::move(received), &Run::from));
    if (std::vector<Run> sent = runs_between(grid, grid.owned, its.first(wanted.size())); !sent.empty())
      outgoing.push_back(message(rank, std::move(sent), &Run::to));
  }
  requests.resize(incoming.size() + outgoing.size());
}

std::vector<Transfer::Run> Transfer::runs_between(const Grid &grid, const Box &held,
                                                  std::span<const Box> boxes) const {
  std::vector<Run> runs;
  std::size_t start = 0;
  const auto add_rows = [&](const Box &image, const Box &box, std::size_t field) {
    const Box shared = overlap(image, box);
    for_each_row(shared, [&](const GridPoint &point) {
      const Run run{(field * held.size() + image.offset_of(point)) * per_point,
                    start + box.offset_of(point) * per_point, shared[0].size * per_point};
      if (!runs.empty() && runs.back().from + runs.back().size == run.from &&
          runs.back().to + runs.back().size == run.to)
        runs.back().size += run.size;
      else
        runs.push_back(run);
    });
  };
  for (const Box &box : boxes)
    for (std::size_t field = 0; field < n_fields; ++field, start += box.size() * per_point)
      for (const Window x : images_meeting(held[0], box[0], grid, 0))
        for (const Window y : images_meeting(held[1], box[1], grid, 1))
          for (const Window z : images_meeting(held[2], box[2], grid, 2))
            add_rows(Box(x, y, z), box, field);
  return runs;
}

Transfer::Message Transfer::message(int rank, std::vector<Run> runs, std::size_t Run::*end) {
  std::size_t size = 0;
  for (Run &run : runs) {
    run.*end = size;
    size += run.size;
  }
  return {rank, std::move(runs), std::vector<double>(size)};
}

void Transfer::copy(const std::vector<Run> &runs, const double *from, double *to) {
  for (const Run &run : runs)
    std::copy_n(from + run.from, run.size, to + run.to);
}

void Transfer::start(std::span<const double> owned) {
  assert(owned.size() == n_owned);
  copy(from_self, owned.data(), arrived.data());
  if (requests.empty())
    return;
  const double start = MPI_Wtime();
  MPI_Request *request = requests.data();
  for (Message &in : incoming)
    MPI_Irecv(in.buffer.data(), mpi_count(in.buffer.size()), MPI_DOUBLE, in.rank, transfer_tag, communicator,
              request++);
  for (Message &out : outgoing) {
    copy(out.runs, owned.data(), out.buffer.data());
    MPI_Isend(out.buffer.data(), mpi_count(out.buffer.size()), MPI_DOUBLE, out.rank, transfer_tag,
              communicator, request++);
  }
  elapsed += MPI_Wtime() - start;
}

void Transfer::finish() {
  if (requests.empty())
    return;
  const double start = MPI_Wtime();
  MPI_Waitall(static_cast<int>(requests.size()), requests.data(), MPI_STATUSES_IGNORE);
  for (const Message &in : incoming)
    copy(in.runs, in.buffer.data(), arrived.data());
  elapsed += MPI_Wtime() - start;
}

} // namespace holistic
