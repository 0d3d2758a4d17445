#include "kernels/stage_update.h"

#include "kernels/simd.h"

namespace holistic {

using namespace simd;

namespace {

template <bool fluxes, bool forced>
void update(const StageUpdate stage) {
  // Without a source, the spacing goes into the weights.
  const double scale = fluxes && !forced ? stage.inverse_spacing : 1;
  const double weight = scale * stage.weight;
  const double next_weight = scale * stage.next_weight;
  const auto rate = [&](std::size_t i) {
    const Pack k = fluxes ? load(stage.values + i) - load(stage.values + i + 1) : load(stage.values + i);
    return !forced ? k : (fluxes ? k * stage.inverse_spacing : k) + load(stage.source + i);
  };

  if (stage.next) {
    Pack least = broadcast(__builtin_inf());
    Pack greatest = -least;
    for (std::size_t i = 0; i < stage.size; i += lanes) {
      __builtin_prefetch(stage.upcoming + i * 3 / 8, 1, 2);
      const Pack k = rate(i);
      const Pack next = load(stage.start + i) + next_weight * k;
      store(stage.next + i, next);
      store(stage.sum + i, load(stage.previous_sum + i) + weight * k);
      least = min(next, least);
      greatest = max(next, greatest);
    }
    stage.range[0] = -largest_lane(-least);
    stage.range[1] = largest_lane(greatest);
  } else if (stage.previous_sum)
    for (std::size_t i = 0; i < stage.size; i += lanes)
      store(stage.sum + i, load(stage.previous_sum + i) + weight * rate(i));
  else
    for (std::size_t i = 0; i < stage.size; i += lanes)
      store(stage.sum + i, scale * rate(i));
}

} // namespace

template <>
void update_stage<isa>(const StageUpdate &stage) {
  if (stage.fluxes)
    stage.source ? update<true, true>(stage) : update<true, false>(stage);
  else
    stage.source ? update<false, true>(stage) : update<false, false>(stage);
}

template <>
void copy_with_range<isa>(const double *from, std::size_t size, double *to, double *range) {
  Pack least = broadcast(range[0]);
  Pack greatest = broadcast(range[1]);
  for (std::size_t i = 0; i < size; i += lanes) {
    const Pack value = load(from + i);
    store(to + i, value);
    least = min(value, least);
    greatest = max(value, greatest);
  }
  range[0] = -largest_lane(-least);
  range[1] = largest_lane(greatest);
}

template <>
void widen_range<isa>(const double *values, std::size_t size, double *range) {
  Pack least = broadcast(range[0]);
  Pack greatest = broadcast(range[1]);
  std::size_t i = 0;
  for (; i + 2 * lanes <= size; i += 2 * lanes) {
    const Pack a = load(values + i);
    const Pack b = load(values + i + lanes);
    least = min(min(a, b), least);
    greatest = max(max(a, b), greatest);
  }
  for (; i < size; ++i) {
    least = min(broadcast(values[i]), least);
    greatest = max(broadcast(values[i]), greatest);
  }
  range[0] = -largest_lane(-least);
  range[1] = largest_lane(greatest);
}

} // namespace holistic
