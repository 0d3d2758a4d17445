#include "deal_ii/mesh/coarse_system.h"

#include "schemes/computed/dense.h"

namespace holistic {

namespace {

Amplitudes amplitudes_on(std::shared_ptr<const Space> space, const FineSystem &fine) {
  StateShape shape{.grid = fine.row_of_cells(), .n_shared = space->n_memories()};
  return {{std::move(space)}, std::move(shape)};
}

} // namespace

CoarseSystem::CoarseSystem(const FineData &data, std::shared_ptr<const Space> given, bool factors_dearly)
    : GalerkinSystem(amplitudes_on(std::move(given), *data.fine)), data(data),
      factors_dearly(factors_dearly) {
  capabilities.stiff_part = capabilities.preconditioner = this;
  capabilities.split = this;
  add_separated(0, restricted(data.steady_load));
  for (const FineData::Drive &drive : data.drives) {
    std::vector<double> load = restricted(drive.load), &shift = shifts.emplace_back();
    if (drive.load_of_change) {
      shift = restricted(*drive.load_of_change);
      space().divide_by_mass(shift);
      std::vector<double> diffused_shift(shift.size());
      space().stiffness_times(shift, diffused_shift);
      add_multiple(-1, diffused_shift, load);
    }
    add_separated(0, std::move(load), drive.signal);
  }
  for (const FineData::Reaction &reaction : data.reactions)
    reactions.emplace_back(reaction, data, space());
}

std::vector<double> CoarseSystem::restricted(std::span<const double> load) const {
  std::vector<double> coarse(space().size());
  space().from_fine(load, coarse);
  return coarse;
}

std::vector<double> CoarseSystem::signals_at(double t) const {
  std::vector<double> signals(data.drives.size());
  std::ranges::transform(data.drives, signals.begin(),
                         [t](const FineData::Drive &drive) { return drive.signal(t); });
  return signals;
}

std::vector<double> CoarseSystem::amplitudes_of(std::span<const double> u,
                                                std::span<const double> signals) const {
  std::vector<double> sum(u.begin(), u.end());
  for (std::size_t k = 0; k < shifts.size(); ++k)
    if (!shifts[k].empty())
      add_multiple(signals[k], shifts[k], sum);
  return sum;
}

std::vector<double> CoarseSystem::unknowns_of(std::span<const double> u,
                                              std::span<const double> signals) const {
  std::vector<double> unknowns(data.steady_load.size());
  space().to_fine(amplitudes_of(u, signals), unknowns);
  return unknowns;
}

std::vector<double> CoarseSystem::projected(std::span<const double> field) const {
  std::vector<double> u = restricted(data.mass_load(field));
  space().divide_by_mass(u);
  return u;
}

std::vector<double> CoarseSystem::field_of(double t, std::span<const double> u) const {
  const std::vector<double> signals = signals_at(t);
  std::vector<double> field = data.fine->unknowns.extended(unknowns_of(u, signals));
  add_multiple(1, data.steady_values, field);
  for (std::size_t k = 0; k < signals.size(); ++k)
    if (const auto &values = data.drives[k].values)
      add_multiple(signals[k], *values, field);
  return field;
}

void CoarseSystem::add_other_loads(double t, std::span<const double> u, std::span<double> load) {
  // Parts save nothing on a mesh with no more unknowns than those.
  const MeshCells &cells = *data.fine->unknowns.cells;
  const bool is_nodal = static_cast<std::size_t>(cells.n_unknowns() / cells.n_cells()) < data.parts_per_cell;
  for (std::size_t k = 0; k < reactions.size(); ++k)
    if (is_nodal)
      add_multiple(1, restricted(data.load_of(data.reactions[k], t, field_of(t, u))), load);
    else
      reactions[k].add_load(t, amplitudes_of(u, signals_at(t)), load);
}

std::vector<double> CoarseSystem::loads_at(double t, std::span<const double> u) {
  std::vector<double> load(u.size());
  add_loads(t, u, load);
  return load;
}

std::optional<double> CoarseSystem::undefined_at(double t, std::span<const double> u) {
  for (CoarseReaction &reaction : reactions)
    if (const auto value = reaction.undefined_at(t, amplitudes_of(u, signals_at(t))))
      return value;
  return std::nullopt;
}

SpectralBounds CoarseSystem::spectral_bounds(double t, std::span<const double> u) {
  // A step asks more than once.
  const bool is_known = t == bounded_time && std::ranges::equal(u, bounded_state);
  if (!reactions.empty() && max_over_ranks(is_known ? 0 : 1, data.fine->pencil->communicator) > 0) {
    bounds = {};
    for (CoarseReaction &reaction : reactions)
      if (const Interval range = reaction.widen(t, amplitudes_of(u, signals_at(t)), bounds);
          std::isfinite(range.width()))
        reached = hull(reached, range);
    bounded_time = t;
    bounded_state.assign(u.begin(), u.end());
  }
  return bounds_with(bounds, !data.fine->pencil->is_symmetric);
}

std::string CoarseSystem::describe_place(const Position &place) const {
  return data.fine->unknowns.cells->describe(static_cast<int>(place[0]));
}

} // namespace holistic
