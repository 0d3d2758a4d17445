#include "frontends/deal_ii/mesh/mesh_reaction.h"

#include "grid/ranges.h"
#include "support/dense.h"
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

/// N, with N′ and N″ by differences. Those are zero where they are not finite, as for √u at 0.

std::array<double, 3> slopes_of(const ModelData::Reaction &rate, double u, double t, Interval range) {
  const double size = scale_of(range, step_resolution), step = size > 0 ? 1e-4 * size : 1e-8;
  const double here = rate(u, t), next = rate(u + step, t), last = rate(u + 2 * step, t);
  const auto finite = [](double value) { return std::isfinite(value) ? value : 0; };
  return {here, finite((next - here) / step), finite((last - 2 * next + here) / step / step)};
}

class NodalReaction : public PointTerms {
public:
  NodalReaction(const MeshModel::Reaction &reaction, const MeshModel &model, const Space &space)
      : reaction(reaction), model(model), space(space) {}

  void add_load(double t, std::span<const double> amplitudes, std::span<double> load) override {
    std::vector<double> unknowns(reaction.weights.size()), own(load.size());
    space.to_fine(amplitudes, unknowns);
    space.from_fine(model.load_of(reaction, t, model.field_of(t, unknowns)), own);
    add_multiple(1, own, load);
  }

  void add_growth(double t, std::span<const double> unknowns, std::size_t field,
                  std::span<double> rates) final {
    const Interval range = model.range_of(field, t, unknowns);
    const std::vector<double> masses = model.weighted(field, std::vector(unknowns.size(), 1.));
    for (std::size_t i = 0; i < unknowns.size(); ++i)
      if (const double share = reaction.is_uniform ? 1 : reaction.weights[i] / masses[i];
          std::isnormal(share))
        rates[i] += share * slopes_of(reaction.rate, unknowns[i], t, range)[1];
  }

private:
  const MeshModel::Reaction &reaction;
  const MeshModel &model;
  const Space &space;
};

class AveragedReaction final : public NodalReaction {
public:
  AveragedReaction(const MeshModel::Reaction &reaction, const MeshModel &model, const Space &space);

  void add_load(double t, std::span<const double> amplitudes, std::span<double> load) override;
  void widen(double t, std::span<const double> amplitudes, CoefficientBounds &bounds,
             Interval &reached) override;
  std::optional<double> undefined_at(double t, std::span<const double> amplitudes) override;

private:
  double largest_eigenvalue(const Space &coarse, const MeshCells &cells);

  const ModelData::Reaction &rate;
  MPI_Comm communicator;
  /// Parts save nothing on a mesh with no more unknowns than those.
  bool is_nodal;
  /// Of w in each part, or of |w| where its signs cancel.
  std::vector<double> sums;
  /// Both weigh by w over those sums, but that an average takes |w| there. The second is null if they agree.
  std::unique_ptr<Sampler> averages, sources;
  /// The fastest rate that a slope of 1 gives. It is 1 for w = M 1.
  double strength = 0;
  std::vector<double> values;
};

AveragedReaction::AveragedReaction(const MeshModel::Reaction &reaction, const MeshModel &model,
                                   const Space &space)
    : NodalReaction(reaction, model, space), rate(reaction.rate), communicator(model.communicator()) {
  const MeshCells &cells = *model.fine->unknowns.cells;
  is_nodal = static_cast<std::size_t>(cells.n_unknowns() / cells.n_cells()) < model.parts_per_cell;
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
                                   model.parts_per_cell),
           cells.places, add_part);
  }
  if (max_over_ranks(readers.values == sharers.values ? 0 : 1, communicator) > 0)
    sources = space.sampler(std::move(sharers));
  averages = space.sampler(std::move(readers));
  values.resize(sums.size());
  strength = largest_eigenvalue(space, cells);
}

// By the power method, which comes near enough from below.
double AveragedReaction::largest_eigenvalue(const Space &coarse, const MeshCells &cells) {
  std::vector<double> wave(coarse.size(), 1.);
  std::ranges::transform(cells.owned(), wave.begin(),
                         [](int cell) { return 1 + scattered(static_cast<std::uint64_t>(cell)); });
  double growth = 1;
  for (int pass = 0; pass < 12 && growth > 0; ++pass) {
    averages->read(wave, values);
    std::ranges::transform(values, sums, values.begin(),
                           [](double value, double sum) { return value * std::abs(sum); });
    std::ranges::fill(wave, 0.);
    averages->add_load(values, wave);
    coarse.divide_by_mass(wave);
    growth = global_range(wave, communicator).magnitude();
    as_vector(std::span(wave)) /= growth;
  }
  return growth;
}

void AveragedReaction::add_load(double t, std::span<const double> amplitudes, std::span<double> load) {
  if (is_nodal)
    return NodalReaction::add_load(t, amplitudes, load);
  averages->read(amplitudes, values);
  for (std::size_t i = 0; i < values.size(); ++i)
    values[i] = sums[i] * rate(values[i], t);
  (sources ? sources : averages)->add_load(values, load);
}

void AveragedReaction::widen(double t, std::span<const double> amplitudes, CoefficientBounds &bounds,
                             Interval &reached) {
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
  if (std::isfinite(range.width()))
    reached = hull(reached, range);
}

std::optional<double> AveragedReaction::undefined_at(double t, std::span<const double> amplitudes) {
  averages->read(amplitudes, values);
  double least = std::numeric_limits<double>::infinity();
  for (const double value : values)
    if (std::isfinite(value) && !std::isfinite(rate(value, t)))
      least = std::min(least, value);
  least = -max_over_ranks(-least, communicator);
  return std::isfinite(least) ? std::optional(least) : std::nullopt;
}

} // namespace

std::unique_ptr<PointTerms> mesh_reaction(const MeshModel::Reaction &reaction, const MeshModel &model,
                                          const Space &space, bool is_exact) {
  if (is_exact)
    return std::make_unique<NodalReaction>(reaction, model, space);
  return std::make_unique<AveragedReaction>(reaction, model, space);
}

} // namespace holistic
