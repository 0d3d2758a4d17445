#include "deal_ii/mesh/error_follower.h"

#include "deal_ii/mesh/matrix_checks.h"
#include "schemes/computed/dense.h"
#include "schemes/diagnostics.h"

#include <cmath>
#include <numeric>

namespace holistic {

namespace {

/// The rate at which K's skew part turns a wave as short as the macroscale cells, or 0 if diffusion damps
/// such a wave sooner. Both are judged from the shortest waves of the mesh.
double turning_rate(const FineSystem &fine) {
  const Pencil &pencil = *fine.pencil;
  if (pencil.is_symmetric)
    return 0;
  const std::vector<double> skew = skew_probe(pencil.stiffness, pencil.stiffness_rows.ids);
  std::array<double, 2> sums{};
  for (std::size_t row = 0; row < pencil.size(); ++row) {
    const double mass = pencil.mass_rows.diagonal(row);
    sums[0] += std::pow(skew[row] / mass, 2);
    sums[1] += std::log(std::max(pencil.stiffness_rows.diagonal(row) / mass, 1e-300));
  }
  sum_over_ranks(sums, pencil.communicator);
  const MeshCells &cells = *fine.unknowns.cells;
  const double n = cells.n_unknowns(),
               ratio = std::pow(cells.n_cells() / n, 1. / double(fine.unknowns.mesh->dimension));
  const double turning = 3.5 * std::sqrt(sums[0] / n) * ratio;
  return turning > 0.3 * std::exp(sums[1] / n) * ratio * ratio ? turning : 0;
}

} // namespace

ErrorFollower::ErrorFollower(CoarseSystem &system, double end, double tolerance)
    : state(system.projected(system.data.initial)), system(system), data(system.data),
      pencil(*data.fine->pencil), end(end), tolerance(tolerance),
      steps_for_flow(std::min(turning_rate(*data.fine) * (end - data.start), 400.)),
      loop(system, {data.start, end}), inverse(inverse_of(pencil, data.fine->factors_for(4), 1e-5)),
      signals(system.signals_at(data.start)), held(data.mass_load(data.initial)),
      masses(times_mass(std::vector(held.size(), 1.))),
      total_mass(sum_over_ranks(std::reduce(masses.begin(), masses.end()), pencil.communicator)),
      range(global_range(data.initial, pencil.communicator)),
      means(Interval::point(mean_of(data.fine->unknowns.free_part(data.initial)))) {
  add_multiple(-1, times_mass(system.unknowns_of(state, signals)), held);
  for (std::size_t k = 0; k < signals.size(); ++k)
    if (const auto &load = data.drives[k].load_of_change)
      add_multiple(signals[k], *load, held);
  widen_range(data.initial);
}

// Backward Euler would damp an error that a flow carries along. The midpoint rule does not, and is that step
// to the middle and as far again. A little past the middle, it damps the stiff errors too.
void ErrorFollower::step_by(double share) {
  const auto n_steps = static_cast<int>(std::max(std::ceil(share * steps_for_flow), 1.));
  const double reach = n_steps > 1 ? 0.55 : 1;
  if (const double length = reach * share / n_steps * (end - data.start);
      std::exchange(step, length) != length)
    inverse->factor(1 / step, 1);
  for (int i = 0; i < n_steps; ++i) {
    const std::vector<double> before = held;
    advance_to(std::lerp(data.start, end, done + (i + reach) * share / n_steps));
    follow();
    std::ranges::transform(before, held, held.begin(),
                           [=](double old, double now) { return old + (now - old) / reach; });
  }
  done += share;
}

void ErrorFollower::advance_to(double t) {
  loop.advance(time, std::max(t, time), {.relative_tolerance = tolerance}, state);
  gap = t - std::exchange(time, t);
}

void ErrorFollower::follow() {
  // A jump at the step's very end has had no time to act.
  const double t = time - 1e-9 * step;
  std::vector<double> changes = std::exchange(signals, system.signals_at(t));
  for (std::size_t k = 0; k < changes.size(); ++k)
    changes[k] = (signals[k] - changes[k]) / gap;
  const std::vector<double> unknowns = system.unknowns_of(state, signals);
  std::vector<double> rate(state.size()), diffused(unknowns.size());
  system.evaluate(t, state, rate);
  pencil.stiffness.multiply(unknowns, diffused);

  error = data.steady_load;
  add_multiple(-1, diffused, error);
  add_multiple(-1, times_mass(system.unknowns_of(rate, changes)), error);
  for (std::size_t k = 0; k < signals.size(); ++k) {
    add_multiple(signals[k], data.drives[k].load, error);
    if (const auto &load = data.drives[k].load_of_change)
      add_multiple(changes[k], *load, error);
  }
  const std::vector<double> field = system.field_of(t, state);
  widen_range(field);
  for (const FineData::Reaction &reaction : data.reactions) {
    add_multiple(1, data.load_of(reaction, t, field), error);
    grow_error(reaction, t, unknowns);
  }
  add_multiple(1 / step, held, error);
  inverse->solve(error);
  held = times_mass(error);
}

void ErrorFollower::widen_range(std::span<const double> field) {
  range = hull(range, global_range(field, pencil.communicator));
  std::vector<double> unknowns = data.fine->unknowns.free_part(field);
  const double mean = mean_of(unknowns);
  means = hull(means, Interval::point(mean));
  as_vector(std::span(unknowns)).array() -= mean;
  spread = std::max({spread, std::sqrt(12.) * size_of(unknowns), means.width()});
}

// A growth rate holds only for a while, as the field that it belongs to moves on.
void ErrorFollower::grow_error(const FineData::Reaction &reaction, double t,
                               std::span<const double> unknowns) {
  for (std::size_t i = 0; i < unknowns.size(); ++i)
    if (const double share = reaction.is_uniform ? 1 : reaction.weights[i] / masses[i]; std::isnormal(share))
      held[i] *= std::exp(std::min(share * slopes_of(reaction.rate, unknowns[i], t, range)[1] * step, 1.));
}

// Rounding is no error, even in a solution that is constant.
double ErrorFollower::relative(std::span<const double> errors) const {
  const double largest = global_range(errors, pencil.communicator).magnitude();
  const double least =
      std::max({1e-6 * range.magnitude(), 1e-3 * largest, std::numeric_limits<double>::min()});
  // The RMS comes first, so that a NaN in it is kept.
  return std::max(size_of(errors) / std::max(spread, least), largest / std::max(range.width(), least));
}

std::vector<double> ErrorFollower::times_mass(std::span<const double> unknowns) const {
  std::vector<double> load(unknowns.size());
  pencil.mass.multiply(unknowns, load);
  return load;
}

double ErrorFollower::mean_of(std::span<const double> unknowns) const {
  return sum_over_ranks(as_vector(std::span(masses)).dot(as_vector(unknowns)), pencil.communicator) /
         total_mass;
}

double ErrorFollower::size_of(std::span<const double> unknowns) const {
  const std::vector<double> load = times_mass(unknowns);
  return std::sqrt(sum_over_ranks(as_vector(std::span(load)).dot(as_vector(unknowns)), pencil.communicator) /
                   total_mass);
}

} // namespace holistic
