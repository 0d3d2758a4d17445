#include "deal_ii/mesh/error_follower.h"

#include "deal_ii/mesh/coarse_dynamics.h"
#include "schemes/computed/dense.h"
#include "schemes/diagnostics.h"

#include <cmath>
#include <numeric>

namespace holistic {

ErrorFollower::ErrorFollower(CoarseSystem &system, double end, double tolerance)
    : state(system.projected(system.data.initial)), system(system), data(system.data),
      pencil(*data.fine->pencil), end(end), tolerance(tolerance),
      loop(system, dynamics_of(system), data.start),
      inverse(inverse_of(pencil, data.fine->factors_for(4), 1e-5)), signals(system.signals_at(data.start)),
      held(data.mass_load(data.initial)), masses(times_mass(std::vector(held.size(), 1.))),
      total_mass(sum_over_ranks(std::reduce(masses.begin(), masses.end()), pencil.communicator)),
      range(global_range(data.initial, pencil.communicator)),
      means(Interval::point(mean_of(data.fine->unknowns.free_part(data.initial)))) {
  add_multiple(-1, times_mass(system.unknowns_of(state, signals)), held);
  for (std::size_t k = 0; k < signals.size(); ++k)
    if (const auto &load = data.drives[k].load_of_change)
      add_multiple(signals[k], *load, held);
  widen_range(data.initial);
}

void ErrorFollower::step_by(double share) {
  const double from = std::lerp(data.start, end, done), to = std::lerp(data.start, end, done += share);
  loop.advance(from, to, end, {.relative_tolerance = tolerance}, state);
  if (const double length = share * (end - data.start); std::exchange(step, length) != length)
    inverse->factor(1 / step, 1);
  follow(to);
}

void ErrorFollower::follow(double t) {
  // A jump at the step's very end has had no time to act.
  t -= 1e-9 * step;
  std::vector<double> changes = std::exchange(signals, system.signals_at(t));
  for (std::size_t k = 0; k < changes.size(); ++k)
    changes[k] = (signals[k] - changes[k]) / step;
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
      held[i] *= std::exp(std::min(share * slopes_of(reaction.rate, unknowns[i], t, range)[0] * step, 1.));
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
