#include "baselines/kernels.h"

#include "kernels/simd.h"

namespace holistic {

using namespace simd;

namespace {

Pack times_power(Pack product, Pack base, int power) {
  for (int n = 0; n < power; ++n)
    product *= base;
  return product;
}

Pack value_of(TermList polynomial, Pack u, Pack u_x = Pack{}, Pack u_xx = Pack{}) {
  Pack sum{};
  for (const PolynomialTerm *term = polynomial.terms; term != polynomial.terms + polynomial.size; ++term)
    sum += times_power(
        times_power(times_power(broadcast(term->coefficient), u, term->powers[0]), u_x, term->powers[1]),
        u_xx, term->powers[2]);
  return sum;
}

// The difference of a quadratic flux is (u₊ − u₋)(a₁ + a₂(u₊ + u₋)), which shares its sum with u_xx.
template <int radius>
void conservative_rates(const CentredStencil stencil, const QuadraticFlux flux, const double *u,
                        std::size_t size, double *out) {
  for (std::size_t i = 0; i < size; i += lanes) {
    const Pack twice = 2 * load(u + i);
    Pack rate{};
#pragma GCC unroll 3
    for (int k = 0; k < radius; ++k) {
      const Pack right = load(u + i + k + 1);
      const Pack left = load(u + i - k - 1);
      const Pack sum = right + left;
      rate += flux.viscosity * stencil.second[k] * (sum - twice);
      rate -= (right - left) * (stencil.first[k] * flux.linear + stencil.first[k] * flux.quadratic * sum);
    }
    store(out + i, rate);
  }
}

template <int radius>
void general_rates(const CentredStencil stencil, TermList rhs, const double *u, std::size_t size,
                   double *out) {
  for (std::size_t i = 0; i < size; i += lanes) {
    const Pack centre = load(u + i);
    Pack u_x{};
    Pack u_xx{};
#pragma GCC unroll 3
    for (int k = 0; k < radius; ++k) {
      const Pack right = load(u + i + k + 1);
      const Pack left = load(u + i - k - 1);
      u_x += stencil.first[k] * (right - left);
      u_xx += stencil.second[k] * (right + left - 2 * centre);
    }
    store(out + i, value_of(rhs, centre, u_x, u_xx));
  }
}

template <int radius>
void rates(const CentredStencil &stencil, const QuadraticFlux *flux, TermList rhs, const double *u,
           std::size_t size, double *out) {
  flux ? conservative_rates<radius>(stencil, *flux, u, size, out)
       : general_rates<radius>(stencil, rhs, u, size, out);
}

/// ε + β, for Jiang and Shu's indicator β = 13/12 curvature² + ¼ slope², all times 4. `scale` is the inverse
/// square of the field's size, so that ε has no units.
Pack roughness(Pack curvature, Pack slope, double scale, double epsilon) {
  return (13. / 3 * curvature * curvature + slope * slope) * scale + 4 * epsilon;
}

// Both edges of a cell share its three indicators, and with cleared denominators a single division.
template <WenoWeights weights>
void reconstruct_edges(const double *u, std::size_t n_cells, double scale, double *left, double *right) {
  constexpr double epsilon = weights == WenoWeights::z ? 1e-40 : 1e-6;
  for (std::size_t i = 0; i < n_cells; i += lanes) {
    const Pack centre = load(u + i);
    const Pack d0 = load(u + i - 1) - load(u + i - 2);
    const Pack d1 = centre - load(u + i - 1);
    const Pack d2 = load(u + i + 1) - centre;
    const Pack d3 = load(u + i + 2) - load(u + i + 1);
    const Pack c0 = d1 - d0;
    const Pack c1 = d2 - d1;
    const Pack c2 = d3 - d2;
    const Pack r0 = roughness(c0, c0 + 2 * d1, scale, epsilon);
    const Pack r1 = roughness(c1, d1 + d2, scale, epsilon);
    const Pack r2 = roughness(c2, c2 - 2 * d2, scale, epsilon);
    Pack w0, w1, w2;
    if constexpr (weights == WenoWeights::z) { // In proportion to 1 + |r₀ − r₂|/r.
      const Pack contrast = abs(r0 - r2);
      w0 = (r0 + contrast) * (r1 * r2);
      w1 = 6 * (r1 + contrast) * (r0 * r2);
      w2 = (r2 + contrast) * (r0 * r1);
    } else { // In proportion to 1/r².
      w0 = (r1 * r1) * (r2 * r2);
      w1 = 6 * (r0 * r0) * (r2 * r2);
      w2 = (r0 * r0) * (r1 * r1);
    }
    // Each edge is the central candidate plus the weighted departures of the other two from it.
    const Pack behind = w0 * (c0 - c1);
    const Pack ahead = w2 * (c1 - c2);
    const Pack right_total = w0 + w1 + 3 * w2;
    const Pack left_total = w2 + w1 + 3 * w0;
    const Pack inverse = 1 / (right_total * left_total);
    store(right + i, centre + 1. / 6 * (d1 + 2 * d2 + (2 * behind + 3 * ahead) * (left_total * inverse)));
    store(left + i, centre - 1. / 6 * (d2 + 2 * d1 + (3 * behind + 2 * ahead) * (right_total * inverse)));
  }
}

/// Sets each flux to face(left state, right state, u_x), where the cell averages give u_x to fourth order.
template <typename Face>
void for_each_face(const Weno5Kernel &kernel, const double *u, std::size_t n_faces, double *out, Face face) {
  const double inverse_spacing = kernel.inverse_spacing;
  const auto reconstruct = kernel.weights == WenoWeights::z ? reconstruct_edges<WenoWeights::z>
                                                            : reconstruct_edges<WenoWeights::jiang_shu>;
  constexpr std::size_t run = 256;
  alignas(64) double left[run + 2 * simd_padding];
  alignas(64) double right[run + 2 * simd_padding];
  for (std::size_t first = 0; first < n_faces; first += run, u += run, out += run) {
    const std::size_t n = n_faces - first < run ? n_faces - first : run;
    store(left + n, Pack{});
    reconstruct(u - 1, n + 1, kernel.inverse_size * kernel.inverse_size, left, right);
    for (std::size_t i = 0; i < n; i += lanes) {
      const Pack slope = 15. / 12 * inverse_spacing * (load(u + i) - load(u + i - 1)) -
                         inverse_spacing / 12 * (load(u + i + 1) - load(u + i - 2));
      store(out + i, face(load(right + i), load(left + i + 1), slope));
    }
  }
}

} // namespace

template <>
void evaluate_terms<isa>(TermList polynomial, const double *u, const double *u_x, const double *u_xx,
                         std::size_t size, double *out) {
  for (std::size_t i = 0; i < size; i += lanes)
    store(out + i, value_of(polynomial, load(u + i), load(u_x + i), load(u_xx + i)));
}

template <>
void centred_rates<isa>(const CentredStencil &stencil, const QuadraticFlux *flux, TermList rhs,
                        const double *u, std::size_t size, double *out) {
  (stencil.radius == 1   ? rates<1>
   : stencil.radius == 2 ? rates<2>
                         : rates<3>)(stencil, flux, rhs, u, size, out);
}

template <>
void weno5_fluxes<isa>(const Weno5Kernel &kernel, const double *u, std::size_t n_faces, double *out) {
  if (!kernel.quadratic)
    return for_each_face(kernel, u, n_faces, out, [kernel](Pack left, Pack right, Pack slope) {
      const Pack middle = 0.5 * (left + right);
      const Pack speed = max(max(abs(value_of(kernel.speed, left)), abs(value_of(kernel.speed, right))),
                             abs(value_of(kernel.speed, middle)));
      return 0.5 * (value_of(kernel.advective, left) + value_of(kernel.advective, right) -
                    speed * (right - left)) +
             value_of(kernel.diffusive, middle, slope);
    });

  const QuadraticFlux flux = *kernel.quadratic;
  if (flux.quadratic == 0)
    return for_each_face(kernel, u, n_faces, out, [flux](Pack left, Pack right, Pack slope) {
      return flux.linear * (flux.linear > 0 ? left : right) - flux.viscosity * slope;
    });
  // Godunov's flux is that of the faster state that runs into the face, or else of the sonic one.
  for_each_face(kernel, u, n_faces, out, [flux](Pack left, Pack right, Pack slope) {
    const Pack rightward = flux.linear + 2 * flux.quadratic * left;
    const Pack leftward = -flux.linear - 2 * flux.quadratic * right;
    const Pack upwind = rightward > leftward ? left : right;
    // A NaN fails this test, and so is passed on and not hidden.
    const Pack state =
        max(rightward, leftward) <= 0 ? broadcast(-flux.linear / (2 * flux.quadratic)) : upwind;
    return state * (flux.linear + flux.quadratic * state) - flux.viscosity * slope;
  });
}

} // namespace holistic
