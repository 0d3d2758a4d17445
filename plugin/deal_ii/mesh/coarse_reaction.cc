#include "deal_ii/mesh/coarse_reaction.h"

#include "schemes/computed/dense.h"
#include "schemes/diagnostics.h"
#include "support/hash.h"

#include <algorithm>
#include <cmath>

namespace holistic {

namespace {

/// The corners of quadratic tetrahedra have negative weights. One that made a part of its own would turn a
/// decay into growth.
constexpr std::size_t least_mixed_part = 8;

/// Halves some unknowns across their longest extent, again and again, and calls `take` with each part.
template <typename Take>
void bisect(std::span<int> unknowns, std::size_t n_parts, const std::vector<Position> &places,
            const Take &take) {
  n_parts = std::min(n_parts, unknowns.size());
  if (n_parts <= 1)
    return n_parts == 1 ? take(unknowns) : void();
  const auto along = [&](std::size_t axis) {
    return [&places, axis](int i) { return std::pair(places[static_cast<std::size_t>(i)][axis], i); };
  };
  Position extents{};
  for (std::size_t axis = 0; axis < extents.size(); ++axis) {
    const auto [low, high] = std::ranges::minmax(unknowns, {}, along(axis));
    extents[axis] = along(axis)(high).first - along(axis)(low).first;
  }
  std::ranges::sort(unknowns, {},
                    along(static_cast<std::size_t>(std::ranges::max_element(extents) - extents.begin())));
  const std::size_t half = n_parts / 2, middle = unknowns.size() * half / n_parts;
  bisect(unknowns.first(middle), half, places, take);
  bisect(unknowns.subspan(middle), n_parts - half, places, take);
}

} // namespace

std::array<double, 3> slopes_of(const ModelData::Reaction &rate, double u, double t, Interval range) {
  const double size = range.width() + 1e-3 * range.magnitude(), step = size > 0 ? 1e-4 * size : 1e-8;
  const double here = rate(u, t), next = rate(u + step, t), last = rate(u + 2 * step, t);
  const auto finite = [](double value) { return std::isfinite(value) ? value : 0; };
  return {here, finite((next - here) / step), finite((last - 2 * next + here) / step / step)};
}

CoarseReaction::CoarseReaction(const FineData::Reaction &reaction, const FineData &data, const Space &space)
    : rate(reaction.rate), communicator(data.fine->pencil->communicator) {
  const MeshCells &cells = *data.fine->unknowns.cells;
  const std::vector<double> &weights = reaction.weights;
  SparseRows readers, sharers;
  const auto add_part = [&](std::span<const int> part) {
    double size = 0, sum = 0;
    for (const int i : part) {
      size += std::abs(weights[static_cast<std::size_t>(i)]);
      sum += weights[static_cast<std::size_t>(i)];
    }
    const bool cancels = std::abs(sum) < 0.3 * size;
    sums.push_back(cancels ? size : sum);
    for (const int i : part) {
      const double share = weights[static_cast<std::size_t>(i)] / sums.back();
      readers.add(i, cancels ? std::abs(share) : share);
      sharers.add(i, share);
    }
    readers.end_row(0);
    sharers.end_row(0);
  };
  for (const int cell : cells.owned()) {
    const std::size_t first = cells.owned_unknowns().offset_of(cells.unknowns_of(cell).first);
    const auto own = as_vector(std::span(weights).subspan(first, cells.unknowns_of(cell).size));
    const double least = 1e-12 * own.lpNorm<Eigen::Infinity>();
    std::vector<int> unknowns;
    for (int i = 0; i < own.size(); ++i)
      if (std::abs(own[i]) > least)
        unknowns.push_back(static_cast<int>(first) + i);
    const bool has_both_signs = own.minCoeff() < -least && own.maxCoeff() > least;
    bisect(unknowns,
           std::clamp<std::size_t>(unknowns.size() / (has_both_signs ? least_mixed_part : 1), 1,
                                   data.parts_per_cell),
           cells.places, add_part);
  }
  if (max_over_ranks(readers.values == sharers.values ? 0 : 1, communicator) > 0)
    sources = space.sampler(std::move(sharers));
  averages = space.sampler(std::move(readers));
  values.resize(sums.size());
  strength = largest_eigenvalue(space, cells);
}

// By the power method, which comes near enough from below.
double CoarseReaction::largest_eigenvalue(const Space &space, const MeshCells &cells) {
  std::vector<double> wave(space.size(), 1.);
  std::ranges::transform(cells.owned(), wave.begin(),
                         [](int cell) { return 1 + scattered(static_cast<std::uint64_t>(cell)); });
  double growth = 1;
  for (int pass = 0; pass < 12 && growth > 0; ++pass) {
    averages->read(wave, values);
    std::ranges::transform(values, sums, values.begin(),
                           [](double value, double sum) { return value * std::abs(sum); });
    std::ranges::fill(wave, 0.);
    averages->add_load(values, wave);
    space.divide_by_mass(wave);
    growth = global_range(wave, communicator).magnitude();
    as_vector(std::span(wave)) /= growth;
  }
  return growth;
}

void CoarseReaction::add_load(double t, std::span<const double> amplitudes, std::span<double> load) {
  averages->read(amplitudes, values);
  for (std::size_t i = 0; i < values.size(); ++i)
    values[i] = sums[i] * rate(values[i], t);
  (sources ? sources : averages)->add_load(values, load);
}

Interval CoarseReaction::widen(double t, std::span<const double> amplitudes, CoefficientBounds &bounds) {
  averages->read(amplitudes, values);
  const Interval range = global_range(values, communicator);
  std::array<double, 3> largest{};
  for (std::size_t i = 0; i < values.size(); ++i) {
    const auto [value, slope, curvature] = slopes_of(rate, values[i], t, range);
    largest = {std::max(largest[0], std::abs(slope)), std::max(largest[1], sums[i] > 0 ? slope : -slope),
               std::fmax(largest[2], std::sqrt(std::abs(value * curvature)))};
  }
  MPI_Allreduce(MPI_IN_PLACE, largest.data(), largest.size(), MPI_DOUBLE, MPI_MAX, communicator);
  bounds.reaction_rate += strength * largest[0];
  bounds.growth_rate += strength * largest[1];
  bounds.reaction_pace += strength * std::max(largest[0], largest[2]);
  return range;
}

std::optional<double> CoarseReaction::undefined_at(double t, std::span<const double> amplitudes) {
  averages->read(amplitudes, values);
  double least = std::numeric_limits<double>::infinity();
  for (const double value : values)
    if (std::isfinite(value) && !std::isfinite(rate(value, t)))
      least = std::min(least, value);
  least = -max_over_ranks(-least, communicator);
  return std::isfinite(least) ? std::optional(least) : std::nullopt;
}

} // namespace holistic
