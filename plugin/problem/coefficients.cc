#include "problem/coefficients.h"

namespace holistic {

namespace {

/// Whether the terms in u_x² are just D′(u) u_x².
bool has_divergence_form(const Pde &pde) {
  FieldPolynomial excess = partial_derivative(diffusivity(pde), 0);
  for (const auto &[powers, coefficient] : pde.rhs)
    if (powers[1] == 2 && powers[2] == 0) {
      double &left = excess[{powers[0], 0, 0}];
      left = std::abs(left - coefficient) <= 1e-12 * std::abs(coefficient) ? 0 : 1;
    }
  return std::ranges::all_of(excess, [](const auto &term) { return term.second == 0; });
}

FieldPolynomial rest_of(FieldPolynomial rhs, bool is_divergence) {
  std::erase_if(rhs, [is_divergence](const auto &term) {
    const auto [n_values, n_slopes, n_curvatures] = term.first;
    return term.second == 0 || n_slopes + n_curvatures <= 1 ||
           (is_divergence && n_slopes == 2 && n_curvatures == 0);
  });
  return rhs;
}

} // namespace

Coefficients::Coefficients(const Pde &pde)
    : diffusivity(holistic::diffusivity(pde)), is_divergence(has_divergence_form(pde)),
      speed(advection_speed(pde)), reaction(pde.rhs), reaction_rate(partial_derivative(pde.rhs, 0)),
      reaction_curvature(partial_derivative(partial_derivative(pde.rhs, 0), 0)), factor(pde.forcing_factor),
      factor_slope(partial_derivative(pde.forcing_factor, 0)),
      factor_curvature(partial_derivative(partial_derivative(pde.forcing_factor, 0), 0)),
      rest(rest_of(pde.rhs, is_divergence)), rest_speed(partial_derivative(rest, 1)),
      rest_diffusivity(partial_derivative(rest, 2)) {}

CoefficientBounds Coefficients::within(const StateRange &range) const {
  const Interval rate = reaction_rate(range.value) + forced_rate(range);
  CoefficientBounds bounds{.diffusivity =
                               std::max(diffusivity(range.value).high, 0.) + rest_diffusivity(range),
                           .speed_from_slopes = rest_speed(range),
                           .reaction_rate = rate.magnitude(),
                           .growth_rate = std::max(rate.high, 0.)};
  bounds.speed = speed(range.value).magnitude() + bounds.speed_from_slopes;
  bounds.reaction_pace = bounds.reaction_rate;
  constexpr int n_intervals = 8;
  // Where D vanishes the ratio is unbounded, but it must stay a number.
  constexpr double largest_ratio = 1e150;
  for (int i = 0; i <= n_intervals; ++i) {
    const double u = std::lerp(range.value.low, range.value.high, static_cast<double>(i) / n_intervals);
    const double c = std::abs(speed(u)) + rest_speed({Interval::point(u), range.slope, range.curvature});
    if (c > 0)
      bounds.speed_over_diffusivity =
          std::max(bounds.speed_over_diffusivity, std::min(c / std::abs(diffusivity(u)), largest_ratio));
    for (const double phi : {range.forcing.low, range.forcing.high})
      bounds.reaction_pace = std::max(
          bounds.reaction_pace, std::sqrt(std::abs((reaction(u) + factor(u) * phi) *
                                                   (reaction_curvature(u) + factor_curvature(u) * phi))));
  }
  return bounds;
}

} // namespace holistic
