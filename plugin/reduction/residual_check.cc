#include "reduction/residual_check.h"

#include "grid/ranges.h"
#include "support/dense.h"

#include <cmath>
#include <numeric>
#include <utility>

namespace holistic {

ResidualCheck::ResidualCheck(ReducedSystem &run, std::span<const double> u, Target given)
    : target(std::move(given)), whole(whole_spaces(*target.model, false, target.tolerance)),
      fields(whole.spaces.size()), run(run), model(*target.model), terms(model.terms_on(whole, true)),
      time(model.times.low), signals(run.wall_signals(time)) {
  auto signal = signals.begin();
  for (std::size_t f = 0; f < fields.size(); ++f) {
    const FieldModel &field = model.field(f);
    const std::vector<double> ones(field.initial.size(), 1.), weights = model.weighted(f, ones);
    volumes.push_back(sum_over_ranks(std::reduce(weights.begin(), weights.end()), model.communicator()));
    History &history = histories.emplace_back(
        History{model.initial_load(f), model.inverse(f, target.n_solves, target.tolerance)});
    fields[f].unknowns = on_target(f, u, signals, true);
    add_multiple(-1, times_mass(f, fields[f].unknowns), history.held);
    for (const FieldModel::Load &load : field.loads)
      if (load.of_change)
        add_multiple(*signal++, *load.of_change, history.held);

    std::vector<double> start = field.initial;
    as_vector(std::span(start)).array() -= field.offset;
    history.range = model.range_of(f, time, start);
    history.means = Interval::point(mean_of(f, start));
    measure(f, time, start);
    add_multiple(-1, fields[f].unknowns, fields[f].errors = std::move(start));
  }
}

std::vector<double> ResidualCheck::on_target(std::size_t field, std::span<const double> u,
                                             std::span<const double> weights, bool has_offset) const {
  std::vector<double> own = run.unknowns_of(field, u, weights);
  if (target.parents.empty())
    return own;
  const double shift = has_offset ? run.model->field(field).offset - model.field(field).offset : 0;
  std::vector<double> values(target.parents.size());
  std::ranges::transform(target.parents, values.begin(),
                         [&](int parent) { return own[static_cast<std::size_t>(parent)] + shift; });
  return values;
}

void ResidualCheck::follow(double t, std::span<const double> u, double step, double reach) {
  const double gap = t - std::exchange(time, t);
  // A jump at the step's very end has had no time to act.
  t -= 1e-9 * step;
  std::vector<double> changes = std::exchange(signals, run.wall_signals(t)), rate(u.size());
  std::ranges::transform(signals, changes, changes.begin(),
                         [gap](double now, double old) { return (now - old) / gap; });
  run.evaluate(t, u, rate);

  std::vector<double> unknowns, residual(whole.extent.size());
  for (std::size_t f = 0; f < fields.size(); ++f)
    std::ranges::copy(fields[f].unknowns = on_target(f, u, signals, true), std::back_inserter(unknowns));
  for (const auto &term : terms)
    term->add_load(t, unknowns, residual);

  const bool factors = std::exchange(factored_step, step) != step;
  auto change = changes.begin();
  for (std::size_t f = 0; f < fields.size(); ++f) {
    std::vector<double> &errors = fields[f].errors, &held = histories[f].held;
    model.field(f).pencil->stiffness.multiply(fields[f].unknowns, errors);
    std::ranges::transform(whole.of(f, std::span(residual)), errors, errors.begin(), std::minus{});
    add_multiple(-1, times_mass(f, on_target(f, rate, changes, false)), errors);
    for (const FieldModel::Load &load : model.field(f).loads) {
      load.values.add_to(load.signal ? load.signal(t) : 1, errors);
      if (load.of_change)
        add_multiple(*change++, *load.of_change, errors);
    }

    // A growth rate holds only for a while, as the field that it belongs to moves on.
    std::vector<double> growth(errors.size());
    for (const auto &term : terms)
      term->add_growth(t, unknowns, f, growth);
    for (std::size_t i = 0; i < errors.size(); ++i)
      errors[i] += held[i] * (growth[i] == 0 ? 1 : std::exp(std::min(growth[i] * step, 1.))) / step;

    if (factors)
      histories[f].inverse->factor(1 / step, 1);
    histories[f].inverse->solve(errors);
    std::ranges::transform(held, times_mass(f, errors), held.begin(), [reach](double old, double now) {
      return reach == 1 ? now : old + (now - old) / reach;
    });
    measure(f, t, fields[f].unknowns);
  }
}

void ResidualCheck::resume() {
  for (std::size_t f = 0; f < fields.size(); ++f)
    histories[f].held = times_mass(f, fields[f].errors);
}

void ResidualCheck::measure(std::size_t field, double t, std::span<const double> unknowns) {
  const double mean = mean_of(field, unknowns);
  std::vector<double> deviations(unknowns.begin(), unknowns.end());
  as_vector(std::span(deviations)).array() -= mean;
  const double half = std::sqrt(3 * mean_of(field, deviations, deviations)),
               middle = model.field(field).offset + mean;
  fields[field].spread = {middle - half, middle + half};
  History &history = histories[field];
  history.range = hull(history.range, model.range_of(field, t, unknowns));
  history.means = hull(history.means, Interval::point(mean));
  history.widest_spread = std::max({history.widest_spread, 2 * half, history.means.width()});
}

double ResidualCheck::relative(std::size_t field, std::span<const double> errors) const {
  const History &history = histories[field];
  const double least = scale_of(Interval::point(history.range.magnitude()), error_resolution);
  // The RMS comes first, so that a NaN in it is kept.
  return std::max(
      relative_error(std::sqrt(mean_of(field, errors, errors)), std::max(history.widest_spread, least)),
      relative_error(global_range(errors, model.communicator()).magnitude(),
                     scale_of(history.range, error_resolution)));
}

std::vector<double> ResidualCheck::times_mass(std::size_t field, std::span<const double> values) const {
  std::vector<double> load(values.size());
  model.field(field).pencil->mass.multiply(values, load);
  return load;
}

double ResidualCheck::mean_of(std::size_t field, std::span<const double> first,
                              std::span<const double> second) const {
  const std::vector<double> weighted = model.weighted(field, first);
  const double sum = second.empty() ? as_vector(std::span(weighted)).sum()
                                    : as_vector(std::span(weighted)).dot(as_vector(second));
  return sum_over_ranks(sum, model.communicator()) / volumes[field];
}

} // namespace holistic
