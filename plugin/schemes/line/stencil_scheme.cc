#include "schemes/line/stencil_scheme.h"

#include <algorithm>
#include <cassert>
#include <cmath>

namespace holistic {

namespace {

/// The arrays of a block. Together they fit the first-level cache.
enum Scratch : std::size_t { start_state, stage_state, stencil_output, weighted_sum, n_scratch };

/// Each array has this many entries to each side of a block. That keeps its first point aligned, and puts
/// neighbouring arrays half a page apart, so that the processor does not confuse their loads and stores.
constexpr std::int64_t margin = 184;
static_assert(margin >= 5 * StencilScheme::max_radius && margin % simd_padding == 0);
constexpr std::size_t block_size = StencilScheme::max_block_size - 8 * StencilScheme::max_radius;

constexpr std::size_t tile_size = 3 * block_size;
/// In numbers for one time.
constexpr std::size_t max_cached_forcing = 300'000;

} // namespace

StencilScheme::StencilScheme(const LineProblem &problem, Form form, int radius, std::size_t n_forcing_fields)
    : LineScheme(problem), radius(radius), monitor(problem, {problem.domain, form, problem.communicator}),
      points(problem.domain, form, problem.communicator), halo(points, radius), step_halo(points, 4 * radius),
      n_forcing_fields(n_forcing_fields), scratch(n_scratch, Window{0, block_size}.widened(margin)) {
  assert(radius <= max_radius);
  capabilities = {
      .fused_step = this, .derivatives = this, .fluxes = form == Form::finite_volume ? this : nullptr};
}

// Forcing that would not stay in cache from one step to the next is cheaper to compute again, tile by tile.
const Fields &StencilScheme::forcing_at(double t, std::size_t offset) {
  if (n_forcing_fields == 0 || points.owned.size == 0)
    return cache[0].fields;
  Window window = forcing_window();
  if (window.size * n_forcing_fields > max_cached_forcing && computes_forcing_in_parts())
    window = {window.first + static_cast<std::int64_t>(offset - offset % tile_size),
              window.size - points.owned.size + tile_size};
  auto entry = std::find_if(cache.begin(), cache.end(), [&](const auto &cached) {
    return cached.time == t && cached.fields.window().first == window.first;
  });
  if (entry == cache.end()) {
    entry = std::min_element(cache.begin(), cache.end(),
                             [](const auto &a, const auto &b) { return a.last_use < b.last_use; });
    if (entry->fields.n_fields() == 0)
      entry->fields = Fields(n_forcing_fields, window);
    entry->fields.move_to(window.first);
    entry->time = std::numeric_limits<double>::quiet_NaN();
    compute_forcing(t, entry->fields);
    entry->time = t;
  }
  entry->last_use = ++n_cache_uses;
  return entry->fields;
}

void StencilScheme::reset_forcing(std::size_t n_fields) {
  n_forcing_fields = n_fields;
  cache = {};
}

void StencilScheme::for_each_block(double t, std::span<const double> u,
                                   const std::function<void(const LineBlock &)> &visit) {
  halo.exchange(u);
  for_each_chunk(points.owned, block_size, [&](Window block) {
    const std::size_t offset = points.owned.offset_of(block.first);
    halo.gather(u, static_cast<std::ptrdiff_t>(offset) - radius, block.widened(radius).size,
                scratch.at(start_state, -radius));
    visit({t, block, scratch.at(start_state, 0), forcing_at(t, offset)});
  });
}

StageUpdate StencilScheme::apply_stage(const LineBlock &block, double *sum) {
  assert(block.points.size <= max_block_size);
  apply(block, scratch[stencil_output]);
  return {.size = block.points.size,
          .values = scratch[stencil_output],
          .fluxes = points.form == Form::finite_volume,
          .inverse_spacing = 1 / points.domain.spacing(),
          .source = n_forcing_fields > 0 ? block.forcing.at(0, block.points.first) : nullptr,
          .sum = sum};
}

void StencilScheme::evaluate(double t, std::span<const double> u, std::span<double> rate) {
  assert(rate.size() == u.size());
  for_each_block(t, u, [&](const LineBlock &block) {
    HOLISTIC_DISPATCH(isa, update_stage)(apply_stage(block, scratch[weighted_sum]));
    std::copy_n(scratch[weighted_sum], block.points.size,
                rate.begin() + (block.points.first - points.owned.first));
  });
}

// Each stage is valid on one radius less to each side, so the last leaves just the block itself. Stages reach
// out by whole vectors, which keeps the arrays aligned; what they compute beyond the valid part is never
// used.
void StencilScheme::step_block(Window block, const std::array<double, 3> &times,
                               const std::array<const Fields *, 3> &forcing, double step,
                               std::optional<std::array<double, 2>> range, const double *upcoming,
                               double *result) {
  for (std::size_t stage = 0; stage < 4; ++stage) {
    const int extra = whole_vectors((3 - static_cast<int>(stage)) * radius);
    const auto array = [&](Scratch which) { return scratch.at(which, -extra); };
    const std::size_t when = rk4_stages[stage].time;
    StageUpdate update = apply_stage({times[when], block.widened(extra),
                                      array(stage == 0 ? start_state : stage_state), *forcing[when], range},
                                     stage == 3 ? result : array(weighted_sum));
    update.previous_sum = array(stage == 0 ? start_state : weighted_sum);
    update.weight = step * rk4_stages[stage].weight;
    if (stage < 3) {
      update.next = array(stage_state);
      update.start = array(start_state);
      update.range = range.emplace().data();
      update.upcoming = upcoming + stage * (block_size * 3 / 8);
      update.next_weight = step * rk4_stages[stage].next_weight;
    }
    HOLISTIC_DISPATCH(isa, update_stage)(update);
  }
}

std::optional<std::array<double, 2>> StencilScheme::load_block(std::span<const double> u,
                                                               std::size_t offset) {
  const int reach = 4 * radius;
  const auto n_reach = static_cast<std::size_t>(reach);
  const std::size_t size = block_size + static_cast<std::size_t>(whole_vectors(reach));
  if (offset + size > u.size()) {
    step_halo.gather(u, static_cast<std::ptrdiff_t>(offset),
                     std::min(block_size, u.size() - offset) + n_reach, scratch.at(start_state, 0));
    return std::nullopt;
  }
  std::array range{u[offset], u[offset]};
  HOLISTIC_DISPATCH(isa, widen_range)(scratch.at(start_state, -reach), n_reach, range.data());
  HOLISTIC_DISPATCH(isa, copy_with_range)(&u[offset], size, scratch.at(start_state, 0), range.data());
  return range;
}

void StencilScheme::fused_rk4_step(const StageTimes &times, double step, std::span<double> u) {
  step_halo.start(u);
  const auto forcing_for = [&](std::size_t offset) {
    return std::array{&forcing_at(times[0], offset), &forcing_at(times[1], offset),
                      &forcing_at(times[2], offset)};
  };
  forcing_for(0); // While the halo travels.
  step_halo.finish();

  // The state is updated in place, so a block inherits its left halo from the block before.
  const int reach = 4 * radius;
  step_halo.gather(u, -reach, static_cast<std::size_t>(reach), scratch.at(start_state, -reach));
  for_each_chunk(points.owned, block_size, [&](Window block) {
    const std::size_t offset = points.owned.offset_of(block.first);
    const std::optional<std::array<double, 2>> range = load_block(u, offset);
    const double *upcoming =
        offset + 3 * block_size <= u.size() ? &u[offset + block_size] : scratch[start_state];
    const bool fills_vectors = block.size % simd_padding == 0;
    step_block(block, times, forcing_for(offset), step, range, upcoming,
               fills_vectors ? &u[offset] : scratch.at(weighted_sum, 0));
    if (!fills_vectors)
      std::copy_n(scratch.at(weighted_sum, 0), block.size, &u[offset]);
    std::copy_n(scratch.at(start_state, -reach) + block_size, reach, scratch.at(start_state, -reach));
  });
}

// A field at rest takes its scale from what the data would make of it while diffusion crosses an element.
double StencilScheme::perturbation(double t, std::span<const double> u) {
  const StateRange range = monitor.range(t, u);
  if (range.value.magnitude() > 0)
    return 1e-6 * range.value.width() + 1e-7 * range.value.magnitude();
  std::vector<double> rate(u.size());
  evaluate(t, u, rate);
  const double size = global_range(rate, points.communicator).magnitude() *
                      std::pow(points.domain.spacing(), 2) / monitor.coefficients.within(range).diffusivity;
  return std::isnormal(size) ? 1e-6 * size : 1e-30;
}

// Columns a full stencil apart share no row, so they are perturbed together.
void StencilScheme::jacobian(double t, std::span<const double> u, std::span<double> rows) {
  const std::int64_t n_columns = 2 * radius + 1;
  assert(std::ssize(rows) == std::ssize(u) * n_columns);
  const double change = perturbation(t, u);
  std::fill(rows.begin(), rows.end(), 0.);
  for_each_block(t, u, [&](const LineBlock &block) {
    const auto size = static_cast<std::int64_t>(block.points.size);
    for (std::int64_t colour = 0; colour < n_columns; ++colour)
      for (const double signed_change : {change, -change}) {
        double *perturbed = scratch.at(stage_state, 0);
        for (std::int64_t i = -radius; i < size + radius; ++i)
          perturbed[i] = block.u[i] + (wrap(i, n_columns) == colour ? signed_change : 0);
        HOLISTIC_DISPATCH(isa, update_stage)
        (apply_stage({t, block.points, perturbed, block.forcing}, scratch[weighted_sum]));
        double *row = rows.data() + (block.points.first - points.owned.first) * n_columns;
        for (std::int64_t i = 0; i < size; ++i, row += n_columns)
          row[wrap(colour - i + radius, n_columns)] += scratch[weighted_sum][i] / (2 * signed_change);
      }
  });
}

void StencilScheme::face_fluxes(double t, std::span<const double> u, std::span<double> fluxes) {
  assert(points.form == Form::finite_volume && fluxes.size() > u.size());
  for_each_block(t, u, [&](const LineBlock &block) {
    apply(block, scratch[stencil_output]);
    std::copy_n(scratch[stencil_output], block.points.size + 1,
                fluxes.begin() + (block.points.first - points.owned.first));
  });
}

Diagnostics StencilScheme::diagnose(double t, std::span<const double> u) {
  return monitor.diagnose(t, u);
}

} // namespace holistic
