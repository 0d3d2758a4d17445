#include "series/blend_kernels.h"

#include "kernels/simd.h"

namespace holistic {

using namespace simd;

namespace {

/// The series gives way where the cell Reynolds number changes by this much within its stencil.
constexpr double jump_start = 6;
constexpr double jump_end = 8;

/// A jump starts to count as a front at this many times the change per cell beside it. The edge of a narrow
/// pulse has 1.
constexpr double least_contrast = 1.5;
/// The tails of a wider front reach the cells that should give its two states.
constexpr double least_steepness = 2;
/// A thinner front is no different from a jump.
constexpr int largest_steepness = 256;

/// Rises smoothly from 0 at x = 0 to 1 at x = 1. It is 0 for a NaN.
Pack smooth_step(Pack x) {
  const Pack part = min(max(x, broadcast(0)), broadcast(1));
  return part * part * (3 - 2 * part);
}

/// exp(−x) to within 1e-7, from 0 to the largest steepness.
Pack decay(Pack x) {
  const Pack y = x * (1. / largest_steepness);
  Pack power = 1 - y * (1 - y * (0.5 - y * (1. / 6)));
#pragma GCC unroll 8
  for (int n = 1; n < largest_steepness; n *= 2)
    power *= power;
  return power;
}

/// log(a/b) to within 2e-5, for a ratio from 1 to 2.
Pack log_of_ratio(Pack a, Pack b) {
  const Pack z = (a - b) / (a + b);
  const Pack square = z * z;
  return z * (2 + square * (2. / 3 + square * (2. / 5 + square * (2. / 7))));
}

/// F(a), and the divided differences F[a, b] and F[a, b, c].
struct DividedDifferences {
  Pack value, first, second;
};

DividedDifferences divided_differences(const ViscousLaw &law, Pack a, Pack b, Pack c) {
  DividedDifferences sums{};
  for (int power = law.degree; power >= 0; --power)
    sums = {sums.value * a + law.coefficients[power], sums.first * b + sums.value,
            sums.second * c + sums.first};
  return sums;
}

Pack outer_slope(const double *u) {
  return max(abs(load(u - 2) - load(u - 3)), abs(load(u + 2) - load(u + 1)));
}

/// By how much the jump across the two cells at a face exceeds the least for a front, or else 0.
[[gnu::always_inline]] inline Pack contrast_at(const double *u) {
  const Pack drop = load(u - 2) - load(u + 1);
  const Pack gap = drop + 1.5 * (load(u - 2) - load(u - 3) + (load(u + 2) - load(u + 1)));
  return max(min(abs(drop), abs(gap)) - least_contrast * outer_slope(u), Pack{});
}

/// Moves `flux` towards that of a travelling wave, as far as the two cells at the face hold one. With x in
/// cells from the face, the wave is
///
///     u = L + (R − L) p,        p = 1/(1 + exp(−steepness (x − place))),
///
/// and its whole flux, diffusion included, is (1 − p) F(L) + p F(R).
Pack with_front(const ViscousLaw &law, const double *u, Pack contrast, Pack flux) {
  // The states L and R are lines through the two outer cells on each side.
  const Pack left_slope = load(u - 2) - load(u - 3);
  const Pack right_slope = load(u + 2) - load(u + 1);
  const Pack left = load(u - 2) + 1.5 * left_slope;
  const Pack right = load(u + 1) - 1.5 * right_slope;
  const Pack jump = left - right;

  // A wave exists only if (L − R) F[L, R, u] is positive from L to R, which is Oleinik's entropy condition.
  // At the two ends that is the speed at which characteristics run into the front.
  const DividedDifferences chord = divided_differences(law, left, right, left);
  const Pack left_inflow = jump * chord.second;
  const Pack right_inflow = jump * divided_differences(law, left, right, right).second;
  Pack least_inflow = min(left_inflow, right_inflow);
  const int n_intervals = 4 * (law.degree - 3);
  for (int i = 1; i < n_intervals; ++i) {
    const Pack between = right + jump * (static_cast<double>(i) / n_intervals);
    least_inflow = min(least_inflow, jump * divided_differences(law, left, right, between).second);
  }

  // The wave holds the mass of the two cells. The lines' own gap at its place makes a small correction.
  const Pack left_departure = left - 0.5 * left_slope - load(u - 1);
  const Pack right_departure = load(u) - right - 0.5 * right_slope;
  const Pack inverse_jump = 1 / jump;
  const Pack guess = (right_departure - left_departure) * inverse_jump;
  const Pack place =
      guess + 0.5 * (right_slope - left_slope) * inverse_jump * min(guess * guess, broadcast(1));

  // A weak front that the flow carries along would lift each cell behind it to the line, which overshoots
  // where a ramp ends. So the inflow must be over half the front's own speed. It equals that for a shock into
  // fluid at rest. The last factor keeps the flux continuous as the front leaves the two cells. A divisor may
  // be a zero of either sign.
  const double inverse_speed = 1 / law.diffusive_speed;
  const Pack weight = smooth_step(abs(contrast / outer_slope(u))) *
                      smooth_step(least_inflow * inverse_speed - least_steepness) *
                      smooth_step(abs(2 * least_inflow / chord.first) - 1) *
                      smooth_step(10 * (1 - abs(place)));
  if (largest_lane(weight) == 0)
    return flux;

  const Pack steepness =
      min(0.5 * inverse_speed * (left_inflow + right_inflow), broadcast(largest_steepness));
  const Pack at_face = decay(steepness * min(abs(place), broadcast(1)));
  const Pack over_cell = decay(steepness);
  const Pack lesser_part = (at_face - over_cell) / ((1 + at_face) * (1 - over_cell));
  const Pack p = place > 0 ? lesser_part : 1 - lesser_part;
  // What the left cell holds beyond the wave's average, and the right one lacks.
  const Pack tail = jump * log_of_ratio(1 + at_face, 1 + over_cell) / steepness;
  const Pack misfit = tail - (place > 0 ? left_departure : right_departure);

  // The wave fixes only the sum of the two cells. Upwinding the misfit, as a line would extrapolate it to the
  // face, damps their difference.
  const Pack left_flux = chord.value - law.diffusive_speed * left_slope;
  const Pack right_flux = chord.value - chord.first * jump - law.diffusive_speed * right_slope;
  const Pack left_speed = abs(chord.first + left_inflow);
  const Pack right_speed = abs(chord.first - right_inflow);
  const Pack wave =
      (1 - p) * (left_flux + 1.5 * left_speed * misfit) + p * (right_flux + 1.5 * right_speed * misfit);

  // A thin front would fill a cell at full rate to the last, and a time step would overshoot. So, as with a
  // TVD limiter, a cell nears its state no faster than in proportion to what is left.
  const Pack left_bound = left_flux - 2 * (left_speed + law.diffusive_speed) * left_departure;
  const Pack right_bound = right_flux - 2 * (right_speed + law.diffusive_speed) * right_departure;
  const Pack bounded =
      jump > 0 ? max(wave, max(left_bound, right_bound)) : min(wave, min(left_bound, right_bound));
  return weight > 0 ? flux + weight * (bounded - flux) : flux;
}

} // namespace

template <>
void series_shares_of<isa>(const double *reynolds, int reach, bool minds_jumps, double *shares,
                           std::size_t n_faces) {
  for (std::size_t i = 0; i < n_faces; i += lanes) {
    const double *cell = reynolds + i;
    Pack high = max(max(load(cell - 2), load(cell - 1)), max(load(cell), load(cell + 1)));
    Pack low = min(min(load(cell - 2), load(cell - 1)), min(load(cell), load(cell + 1)));
    const Pack nearest = max(high, -low);
    for (int n = 3; n <= reach; ++n) {
      high = max(high, max(load(cell - n), load(cell + n - 1)));
      low = min(low, min(load(cell - n), load(cell + n - 1)));
    }
    const Pack all = max(high, -low);
    Pack share = 1 - smooth_step((max(nearest, 0.5 * all) - blend_start) * (1 / (blend_end - blend_start)));
    // The first factor spares the states for which the blend is idle.
    if (minds_jumps)
      share *= 1 - smooth_step(2 * (all - blend_start)) *
                       smooth_step((high - low - jump_start) * (1 / (jump_end - jump_start)));
    store(shares + i, share);
  }
}

template <>
void blend_fluxes<isa>(const double *shares, const double *fallback, double *fluxes, std::size_t n_faces) {
  for (std::size_t i = 0; i < n_faces; i += lanes) {
    const Pack share = load(shares + i);
    const Pack flux = load(fluxes + i);
    const Pack other = load(fallback + i);
    store(fluxes + i, share >= 1 ? flux : share > 0 ? other + share * (flux - other) : other);
  }
}

template <>
void add_diffusion_and_fronts<isa>(const ViscousLaw &law, const double *u, std::size_t n_faces,
                                   double *fluxes) {
  const double diffusive_speed = law.diffusive_speed;
  Pack largest_contrast{};
  for (std::size_t i = 0; i < n_faces; i += lanes) {
    // The slope's term of fourth order is limited, or it would carry a front to faces that it does not touch.
    const Pack step = load(u + i) - load(u + i - 1);
    const Pack third_difference = load(u + i + 1) - load(u + i - 2) - 3 * step;
    const Pack limit = 2 * abs(step);
    const Pack slope = step - 1. / 12 * min(max(third_difference, -limit), limit);
    store(fluxes + i, load(fluxes + i) - diffusive_speed * slope);
    largest_contrast = max(contrast_at(u + i), largest_contrast);
  }
  if (largest_lane(largest_contrast) > 0)
    for (std::size_t i = 0; i < n_faces; i += lanes)
      if (const Pack contrast = contrast_at(u + i); largest_lane(contrast) > 0)
        store(fluxes + i, with_front(law, u + i, contrast, load(fluxes + i)));
}

} // namespace holistic
