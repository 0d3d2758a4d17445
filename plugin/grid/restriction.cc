#include "grid/restriction.h"

#include "grid/transfer.h"

#include <algorithm>
#include <cassert>
#include <cmath>

namespace holistic {

namespace {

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
  assert(fine.form == coarse.form && fine.domain.n_elements >= coarse.domain.n_elements);
  const auto place_of = [&](std::int64_t point) {
    return static_cast<double>(point) * static_cast<double>(fine.domain.n_elements) /
           static_cast<double>(coarse.domain.n_elements);
  };
  const auto first = static_cast<std::int64_t>(place_of(coarse.owned.first));
  const Window spanned{
      first, static_cast<std::size_t>(static_cast<std::int64_t>(place_of(coarse.owned.end())) - first)};
  const Window wanted = overlap(spanned.widened(4), {0, static_cast<std::size_t>(fine.n_points())});
  // Nearly all of that is this rank's own.
  const Window before = overlap(wanted, between(0, fine.owned.first));
  const Window after = overlap(wanted, between(fine.owned.end(), fine.n_points()));
  Transfer transfer(fine.grid(), {Box(before), Box(after)});
  transfer.exchange(values);
  const std::span<const double> earlier = transfer.values(0), later = transfer.values(1);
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
