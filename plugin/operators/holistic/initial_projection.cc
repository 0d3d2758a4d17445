#include "operators/holistic/initial_projection.h"

#include "derivation/amplitudes.h"
#include "operators/holistic/closure_function.h"

#include <algorithm>
#include <cmath>

namespace holistic {

namespace {

constexpr std::size_t chunk_size = 2048;
/// Each gains a digit or more, except near the cell Reynolds number where the series fails.
constexpr int n_passes = 10;
/// A relative change this small is rounding.
constexpr double settled = 1e-14;

void for_each_chunk(Window window, const std::function<void(Window)> &visit) {
  for (std::size_t offset = 0; offset < window.size; offset += chunk_size)
    visit({window.first + static_cast<std::int64_t>(offset), std::min(chunk_size, window.size - offset)});
}

LoweredClosure lower_manifold_amplitudes(const Model &model, const EdgeSite *site) {
  const Extent extent = !site || site->distance > 0 ? Extent::whole
                        : site->side == 0           ? Extent::right_half
                                                    : Extent::left_half;
  const Polynomial field =
      summed(model.element(site).field, model.coupling, [](Order order) { return order.forcing == 0; });
  std::vector<Polynomial> amplitudes(model.functionals.size());
  for (std::size_t m = 0; m < amplitudes.size(); ++m)
    amplitudes[m] = reduce_shapes(field, [&](Shape shape) {
      const double value =
          value_of(model.functionals[m],
                   model.conservative() ? derivative({{shape, 1}}) : ShapeSum{{shape, 1}}, extent);
      return std::abs(value) < 1e-14 ? 0 : value;
    });
  return lower(amplitudes, model.lowering(site));
}

LoweredClosure lower_impulse_response(const Model &model, const EdgeSite *site) {
  return lower(
      {summed(model.element(site).evolution, model.coupling, [](Order order) { return order.forcing == 1; })},
      model.impulse_lowering(site, 0));
}

/// Iterates on a chunk and a margin round it. What is wrong at the margin's rim creeps inwards, but does not
/// reach the chunk in time. So ranks need not communicate, and the result does not depend on them.
class ChunkProjection {
public:
  ChunkProjection(const Model &model, ShockBlend *blend, Window window, double t)
      : model(model), blend(blend), t(t), reach(2 * model.width() + 1),
        margin((n_passes + 1) * reach + ShockBlend::radius),
        manifold_amplitudes(model, window.widened(margin),
                            [&](auto site) { return lower_manifold_amplitudes(model, site); }),
        impulse_response(model, window.widened(margin),
                         [&](auto site) { return lower_impulse_response(model, site); }) {}

  void project(const Source &field, Window chunk) {
    range = chunk.widened(margin);
    targets = remainder = Fields(model.functionals.size(), range.widened(reach));
    work = Fields(n_arrays, range.widened(reach));
    field.project({model.problem.domain, targets.window(), model.functionals})->evaluate(t, targets);
    start();
    for (int pass = 0;; ++pass) {
      update_remainder();
      if (pass == n_passes || !improve(chunk.widened((n_passes - pass) * reach)))
        return;
    }
  }

  const double *state_at(std::int64_t point) const { return work.at(state, point); }
  Fields remainder;

private:
  enum Array : std::size_t { state, guess, change, series_share, n_arrays };

  void start() {
    const std::size_t average = model.conservative() ? targets.n_fields() - 1 : 0;
    std::copy_n(targets[average], targets.window().size, work[state]);
    for (const EdgeSite &site : model.edges)
      if (!model.conservative() && site.distance == 0 && range.first <= site.point &&
          site.point < range.end())
        *work.at(state, site.point) *= 2; // Half of that element lies outside.
    std::copy_n(work[state], work.window().size, work[guess]);
    std::fill_n(work[series_share], work.window().size, 1.);
    if (blend)
      blend->series_shares(t, range, work.at(state, range.first), work.at(series_share, range.first));
  }

  void update_remainder() {
    manifold_amplitudes(t, range, state_at(range.first), {}, pointers_at(remainder, range.first).data());
    // Where the series has no share, v means nothing.
    const double *shares = work[series_share];
    for (std::size_t m = 0; m < remainder.n_fields(); ++m)
      for (std::size_t i = 0; i < targets.window().size; ++i)
        remainder[m][i] = shares[i] > 0 ? shares[i] * (targets[m][i] - remainder[m][i]) : 0;
  }

  /// Returns whether anything changed.
  bool improve(Window points) {
    double *const changes = work.at(change, points.first);
    impulse_response(t, {points.first, points.size + 1}, state_at(points.first), remainder, &changes);
    const double *shares = work.at(series_share, points.first);
    const auto flux = [&](std::size_t i) { return shares[i] > 0 ? shares[i] * changes[i] : 0; };
    const double *averages = work.at(guess, points.first);
    double *u = work.at(state, points.first);
    bool changed = false;
    for (std::size_t i = 0; i < points.size; ++i) {
      const double next = model.conservative() ? averages[i] + (flux(i + 1) - flux(i)) : u[i] + changes[i];
      // Where the series has failed, the iteration runs away, and the run will say so.
      if (std::abs(next - u[i]) > settled * std::abs(next) && std::isfinite(next)) {
        u[i] = next;
        changed = true;
      }
    }
    return changed;
  }

  const Model &model;
  ShockBlend *blend;
  double t;
  int reach;
  int margin;
  ClosureFunction manifold_amplitudes;
  ClosureFunction impulse_response;
  Window range;
  Fields targets;
  Fields work;
};

} // namespace

void Remainder::copy_to(Fields &to) const {
  for (std::size_t m = 0; m < amplitudes.size(); ++m)
    std::copy_n(amplitudes[m].begin() + (to.window().first - window.first), to.window().size, to[m]);
}

Remainder project_initial_field(const Model &model, ShockBlend *blend, const SpaceTimeFunction &field,
                                double t, Window owned, Window window, std::span<double> u) {
  const SourcePointer source = function_source(field);
  ChunkProjection projection(model, blend, window, t);
  Remainder remainder{t, window, std::vector<std::vector<float>>(model.functionals.size())};
  for (std::vector<float> &amplitude : remainder.amplitudes)
    amplitude.reserve(window.size);
  bool any_left = false;
  for_each_chunk(window, [&](Window chunk) {
    projection.project(*source, chunk);
    for (std::int64_t point = chunk.first; point < chunk.end(); ++point) {
      const double value = *projection.state_at(point);
      if (owned.first <= point && point < owned.end())
        u[static_cast<std::size_t>(point - owned.first)] = value;
      for (std::size_t m = 0; m < remainder.amplitudes.size(); ++m) {
        const double left = *projection.remainder.at(m, point);
        const bool counts =
            std::abs(left) > settled * std::abs(value) && std::abs(left) < std::numeric_limits<float>::max();
        remainder.amplitudes[m].push_back(counts ? static_cast<float>(left) : 0);
        any_left |= counts;
      }
    }
  });
  return any_left ? std::move(remainder) : Remainder{t};
}

void sample_initial_field(const Model &model, const SpaceTimeFunction &field, double t, Window owned,
                          std::span<double> u) {
  const SourcePointer source = function_source(field);
  const Functional functional = model.conservative() ? Functional::cell_average() : Functional::value_at(0);
  for_each_chunk(owned, [&](Window chunk) {
    Fields values(1, chunk);
    source->project({model.problem.domain, chunk, {functional}})->evaluate(t, values);
    std::copy_n(values[0], chunk.size, u.begin() + (chunk.first - owned.first));
  });
}

} // namespace holistic
