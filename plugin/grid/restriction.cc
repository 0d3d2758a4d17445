#include "grid/restriction.h"

#include "parallel/ranks.h"

#include <algorithm>
#include <array>
#include <cmath>

namespace holistic {

namespace {

/// The values on `wanted`, which lies within the grid.
std::vector<double> fetched(std::span<const double> values, const Layout &layout, Window wanted) {
  const std::array own{layout.owned, wanted};
  std::vector<std::array<Window, 2>> all(static_cast<std::size_t>(n_ranks_of(layout.communicator)));
  MPI_Allgather(&own, sizeof own, MPI_BYTE, all.data(), sizeof own, MPI_BYTE, layout.communicator);
  std::vector<int> send_counts, send_offsets, receive_counts, receive_offsets;
  for (const auto &[held, asked] : all) {
    const Window sent = overlap(layout.owned, asked);
    send_counts.push_back(static_cast<int>(sent.size));
    send_offsets.push_back(sent.size > 0 ? static_cast<int>(sent.first - layout.owned.first) : 0);
    const Window received = overlap(held, wanted);
    receive_counts.push_back(static_cast<int>(received.size));
    receive_offsets.push_back(received.size > 0 ? static_cast<int>(received.first - wanted.first) : 0);
  }
  std::vector<double> arrived(wanted.size);
  MPI_Alltoallv(values.data(), send_counts.data(), send_offsets.data(), MPI_DOUBLE, arrived.data(),
                receive_counts.data(), receive_offsets.data(), MPI_DOUBLE, layout.communicator);
  return arrived;
}

/// The polynomial through node(k) for the four k in [0, last] that are nearest to `place`.
template <typename Node>
double interpolated(double place, std::int64_t last, const Node &node) {
  if (place == std::floor(place))
    return node(static_cast<std::int64_t>(place));
  const std::int64_t first =
      std::max<std::int64_t>(std::min(static_cast<std::int64_t>(place) - 1, last - 3), 0);
  const std::int64_t end = std::min(first + 4, last + 1);
  double sum = 0;
  for (std::int64_t k = first; k < end; ++k) {
    double term = node(k);
    for (std::int64_t other = first; other < end; ++other)
      term *= other == k ? 1 : (place - static_cast<double>(other)) / static_cast<double>(k - other);
    sum += term;
  }
  return sum;
}

} // namespace

std::vector<double> restricted(std::span<const double> values, const Layout &fine, const Layout &coarse) {
  const auto place_of = [&](std::int64_t point) {
    return static_cast<double>(point) * static_cast<double>(fine.domain.n_elements) /
           static_cast<double>(coarse.domain.n_elements);
  };
  const auto first = static_cast<std::int64_t>(place_of(coarse.owned.first));
  const Window spanned{
      first, static_cast<std::size_t>(static_cast<std::int64_t>(place_of(coarse.owned.end())) - first)};
  const Window wanted = overlap(spanned.widened(4), {0, static_cast<std::size_t>(fine.n_points())});
  // Nearly all of that is this rank's own.
  const auto between = [](std::int64_t from, std::int64_t to) {
    return Window{from, static_cast<std::size_t>(std::max<std::int64_t>(to - from, 0))};
  };
  const Window before = overlap(wanted, between(0, fine.owned.first));
  const Window after = overlap(wanted, between(fine.owned.end(), fine.n_points()));
  const std::vector<double> earlier = fetched(values, fine, before), later = fetched(values, fine, after);
  const auto value = [&](std::int64_t point) {
    return point < fine.owned.first   ? earlier[static_cast<std::size_t>(point - before.first)]
           : point < fine.owned.end() ? values[static_cast<std::size_t>(point - fine.owned.first)]
                                      : later[static_cast<std::size_t>(point - after.first)];
  };

  std::vector<double> result;
  result.reserve(coarse.owned.size);
  for (std::int64_t point = coarse.owned.first; point < coarse.owned.end(); ++point) {
    const double from = place_of(point);
    const double to = place_of(point + 1);
    const auto integral_to = [&, origin = static_cast<std::int64_t>(from)](std::int64_t face) {
      double sum = 0;
      for (std::int64_t cell = std::min(face, origin); cell < std::max(face, origin); ++cell)
        sum += value(cell);
      return face < origin ? -sum : sum;
    };
    result.push_back(fine.form == Form::grid_value ? interpolated(from, fine.n_points() - 1, value)
                                                   : (interpolated(to, fine.n_points(), integral_to) -
                                                      interpolated(from, fine.n_points(), integral_to)) /
                                                         (to - from));
  }
  return result;
}

} // namespace holistic
