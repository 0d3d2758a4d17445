#include "series/initial_projection.h"

#include "schemes/line/monitor.h"
#include "series/closure_function.h"
#include "series/derivation/amplitudes.h"

#include <algorithm>
#include <cmath>
#include <utility>

namespace holistic {

namespace {

constexpr std::size_t chunk_size = 4096;
/// Without and then with the nonlinear terms. Each pass gains about a digit.
constexpr int n_passes = 5;
/// A relative change this small is rounding.
constexpr double settled = 1e-14;
/// So is a remainder this small beside the value.
constexpr double negligible = 1e-12;

/// The amplitudes of the unforced v, and the response of g to an impulse, with no power of α or with all.
struct Iteration {
  Iteration(const Model &model, Window window, int nonlinear_order)
      : manifold_amplitudes(
            model, window, {nonlinear_order > 0 ? "amplitudes" : "linear amplitudes"},
            [&](const EdgeSite *site) { return lower_amplitudes(model, site, nonlinear_order); }),
        impulse_response(model, window, {nonlinear_order > 0 ? "projection" : "linear projection"},
                         [&](const EdgeSite *site) {
                           return lower({part(model, model.element(site).evolution, 1, nonlinear_order)},
                                        model.impulse_lowering(site, 0));
                         }) {}

  static Polynomial part(const Model &model, const Series &series, int forcing_order, int nonlinear_order) {
    return summed(series, model.coupling, [&](Order order) {
      return order.forcing == forcing_order && order.nonlinear <= nonlinear_order;
    });
  }

  static LoweredClosure lower_amplitudes(const Model &model, const EdgeSite *site, int nonlinear_order) {
    const ElementPart extent = !site || site->distance > 0 ? ElementPart::whole
                               : site->side == 0           ? ElementPart::right_half
                                                           : ElementPart::left_half;
    const Polynomial field = part(model, model.element(site).field, 0, nonlinear_order);
    std::vector<Polynomial> amplitudes(model.functionals.size());
    for (std::size_t m = 0; m < amplitudes.size(); ++m)
      amplitudes[m] = reduce_shapes(field, [&](Shape shape) {
        const ShapeSum whole{{shape, 1}};
        const double value =
            value_of(model.functionals[m], model.conservative() ? derivative(whole) : whole, extent);
        return std::abs(value) < 1e-14 ? 0 : value;
      });
    return lower(amplitudes, model.lowering(site));
  }

  ClosureFunction manifold_amplitudes;
  ClosureFunction impulse_response;
};

/// How far the averages are corrected.
enum class Depth { none, linear, nonlinear };

// Corrections keep the mass only while every point has them in full, and the series in α converges. A switch
// or a peak is as rough on every grid, so refining would never mend a loss. Such a field gets one depth
// throughout.
Depth depth_for(const Model &model, const Blend *blend, const SpaceTimeFunction &field, double t,
                Window owned) {
  const Domain &domain = model.problem.domain;
  if (model.conservative() || !is_narrow(field, domain, t))
    return Depth::nonlinear;
  Fields averages(1, owned);
  function_source(field)->project({domain, owned, {Functional::hat_average()}})->evaluate(t, averages);
  const Interval values =
      with_boundary_values(global_range({averages[0], owned.size}, model.problem.communicator), domain, t);
  const double slope = values.width() / domain.spacing();
  const StateRange range{{values.low, values.high + values.width() / 4}, slope, slope / domain.spacing()};
  if (blend && !blend->is_idle(range))
    return Depth::none;
  const Interval diffusivity = model.coefficients.diffusivity(values);
  const bool is_mild = model.coefficients.within(range).speed_over_diffusivity * domain.spacing() < 2 &&
                       diffusivity.width() < diffusivity.low / 4;
  return is_mild ? Depth::nonlinear : Depth::linear;
}

/// Iterates on a chunk and a margin round it. What is wrong at the margin's rim creeps inwards, but does not
/// reach the chunk in time. So ranks need not communicate, and the result does not depend on them.
///
/// The unknown is a correction to the field's averages: to each value, or in finite-volume form a flux, which
/// keeps the total.
class ChunkProjection {
public:
  ChunkProjection(const Model &model, Blend *blend, Window window, double t)
      : model(model), blend(blend), t(t), reach(2 * model.width() + 2), margin((2 * n_passes + 2) * reach),
        linear(model, window.widened(margin), 0),
        nonlinear(model, window.widened(margin), std::numeric_limits<int>::max()) {}

  void project(const Source &field, Window chunk, Depth depth) {
    range = chunk.widened(margin);

    targets = remainder = Fields(model.functionals.size(), range.widened(reach));
    work = Fields(n_arrays, range.widened(reach));
    field.project({model.problem.domain, targets.window(), model.functionals})->evaluate(t, targets);
    start();
    if (depth == Depth::none)
      return update_state();
    iterate(linear, chunk.widened((n_passes + 1) * reach));
    if (blend)
      give_way();
    if (depth == Depth::linear)
      return update_remainder(nonlinear);
    std::copy_n(work[correction], work.window().size, work[linear_correction]);
    iterate(nonlinear, chunk.widened(reach));
    discard_divergence(chunk.widened(reach - 1));
    update_remainder(nonlinear);
  }

  const double *state_at(std::int64_t point) const { return work.at(state, point); }
  Fields remainder;

private:
  enum Array : std::size_t {
    state,
    average,
    correction,
    linear_correction,
    last_change,
    series_share,
    n_arrays
  };

  void start() {
    const std::size_t size = work.window().size;
    std::copy_n(targets[model.conservative() ? targets.n_fields() - 1 : 0], size, work[average]);
    for (const EdgeSite &site : model.edges)
      if (!model.conservative() && site.distance == 0 && contains(range, site.point))
        *work.at(average, site.point) *= 2; // Half of that element lies outside.

    std::fill_n(work[series_share], size, 1.);
    if (blend)
      blend->series_shares(t, range, work.at(average, range.first), work.at(series_share, range.first));
  }

  // Averages are smoother than the state, so the series may hold for them and yet not for it.
  void give_way() {
    update_state();
    double *shares = work.at(last_change, range.first);
    blend->series_shares(t, range, state_at(range.first), shares);
    for (std::int64_t point = range.first; point < range.end(); ++point)
      if (double &share = *work.at(series_share, point), lower = std::exchange(*shares++, 0); lower < share)
        *work.at(correction, point) *= lower / std::exchange(share, lower);
  }

  void update_state() {
    const double *corrections = work[correction];
    for (std::size_t i = 0; i + 1 < work.window().size; ++i)
      work[state][i] =
          work[average][i] + (model.conservative() ? corrections[i + 1] - corrections[i] : corrections[i]);
  }

  void update_remainder(Iteration &iteration) {
    const std::size_t size = work.window().size;
    update_state();
    iteration.manifold_amplitudes(t, range, state_at(range.first), {},
                                  pointers_at(remainder, range.first).data());
    for (std::size_t m = 0; m < remainder.n_fields(); ++m)
      std::transform(targets[m], targets[m] + size, remainder[m], remainder[m], std::minus());
    // Where the series has no share, v means nothing. A cell's average has the lesser share of its two faces.
    const double *shares = work[series_share];
    for (std::size_t m = 0; blend && m < remainder.n_fields(); ++m) {
      const std::size_t next = model.conservative() && m + 1 == remainder.n_fields() ? 1 : 0;
      for (std::size_t i = 0; i + next < size; ++i)
        if (const double share = std::min(shares[i], shares[i + next]); share < 1)
          remainder[m][i] = share > 0 ? share * remainder[m][i] : 0;
    }
  }

  /// Leaves the correction valid on `points`.
  void iterate(Iteration &iteration, Window points) {
    for (int pass = n_passes; pass-- > 0;)
      if (!improve(iteration, points.widened(pass * reach)))
        return;
  }

  /// Returns whether anything changed.
  bool improve(Iteration &iteration, Window points) {
    update_remainder(iteration);
    const double *u = state_at(points.first);
    const double *shares = work.at(series_share, points.first);
    double *corrections = work.at(correction, points.first);
    double *changes = work.at(last_change, points.first);
    iteration.impulse_response(t, points, u, remainder, &changes);
    bool changed = false;
    for (std::size_t i = 0; i < points.size; ++i) {
      const double change = shares[i] == 0 ? 0
                                           : shares[i] * changes[i] -
                                                 (model.conservative() ? 1 : 1 - shares[i]) * corrections[i];
      changes[i] = std::abs(change) <= settled * std::abs(u[i]) ? 0 : change;
      corrections[i] += changes[i];
      changed |= changes[i] != 0;
    }
    return changed;
  }

  // From a cell Reynolds number of about 5 the nonlinear iteration diverges. The linear one never does, and
  // is as accurate for a smooth field.
  void discard_divergence(Window points) {
    for (std::int64_t point = points.first; point < points.end(); ++point) {
      const double *changes = work.at(last_change, point);
      const double unsettled = std::abs(changes[-1]) + std::abs(changes[0]) + std::abs(changes[1]);
      if (!(4 * unsettled <= std::abs(*work.at(correction, point) - *work.at(linear_correction, point))) ||
          !std::isfinite(unsettled))
        *work.at(correction, point) = *work.at(linear_correction, point);
    }
  }

  const Model &model;
  Blend *blend;
  double t;
  int reach;
  int margin;
  Iteration linear;
  Iteration nonlinear;
  Window range;
  Fields targets;
  Fields work;
};

} // namespace

Remainder project_initial_field(const Model &model, Blend *blend, const SpaceTimeFunction &field, double t,
                                Window owned, Window window, std::span<double> u) {
  const SourcePointer source = function_source(field);
  const Depth depth = depth_for(model, blend, field, t, owned);
  ChunkProjection projection(model, blend, window, t);
  // On a long line it is half of a run's memory.
  Remainder remainder{model.functionals.size(), model.problem.domain.n_elements > 100'000 ? 3U : 4U};
  for_each_chunk(window, chunk_size, [&](Window chunk) {
    projection.project(*source, chunk, depth);
    for (std::int64_t point = chunk.first; point < chunk.end(); ++point) {
      const double value = *projection.state_at(point);
      if (contains(owned, point))
        u[static_cast<std::size_t>(point - owned.first)] = value;
      for (std::size_t m = 0; m < remainder.n_amplitudes; ++m)
        if (double &left = *projection.remainder.at(m, point);
            !std::isfinite(left) || std::abs(left) <= negligible * std::abs(value))
          left = 0;
    }
    remainder.append(projection.remainder, chunk);
  });
  return remainder;
}

void sample_initial_field(const Model &model, const SpaceTimeFunction &field, double t, Window owned,
                          std::span<double> u) {
  const SourcePointer source = function_source(field);
  const Functional functional = model.conservative() ? Functional::cell_average() : Functional::value_at(0);
  for_each_chunk(owned, chunk_size, [&](Window chunk) {
    Fields values(1, chunk);
    source->project({model.problem.domain, chunk, {functional}})->evaluate(t, values);
    std::copy_n(values[0], chunk.size, u.begin() + (chunk.first - owned.first));
  });
}

} // namespace holistic
