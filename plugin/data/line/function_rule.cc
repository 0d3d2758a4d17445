#include "data/line/function_rule.h"

#include "data/line/kernels.h"
#include "data/line/moments.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <numeric>

namespace holistic {

namespace {

constexpr std::array<std::size_t, 6> panel_sizes{4, 6, 8, 12, 16, 24};

std::size_t size_index(std::size_t level) {
  return std::min(level, panel_sizes.size() - 1);
}

const Quadrature &panel_rule(std::size_t level) {
  static const auto rules = [] {
    std::array<Quadrature, panel_sizes.size()> all;
    for (std::size_t i = 0; i < all.size(); ++i)
      all[i] = gauss_quadrature(static_cast<int>(panel_sizes[i]));
    return all;
  }();
  return rules[size_index(level)];
}

/// The interpolant's Legendre coefficients that a unit value at Gauss point q gives.
std::vector<double> cardinal_coefficients(const Quadrature &gauss, std::size_t q) {
  std::vector<double> coefficients(gauss.points.size());
  legendre_values(2 * gauss.points[q] - 1, coefficients);
  for (std::size_t m = 0; m < coefficients.size(); ++m)
    coefficients[m] *= static_cast<double>(2 * m + 1) * gauss.weights[q];
  return coefficients;
}

} // namespace

FunctionRule::FunctionRule(std::size_t level, const std::vector<Functional> &parts)
    : n_per_panel(panel_sizes[size_index(level)]), n_panels(std::size_t{1} << (level - size_index(level))) {
  if (std::none_of(parts.begin(), parts.end(), [](const Functional &part) { return bool(part.weight); }))
    n_panels = 0;
  positions.resize(n_panels * n_per_panel);
  const auto column_of = [&, first = static_cast<std::ptrdiff_t>(positions.size())](double position) {
    return static_cast<std::size_t>(std::find(positions.begin() + first, positions.end(), position) -
                                    positions.begin());
  };
  for (const Functional &part : parts)
    for (const auto &point : part.points)
      if (column_of(point.position) == positions.size())
        positions.push_back(point.position);

  weights.resize(parts.size() * positions.size());
  for (std::size_t p = 0; p < parts.size(); ++p)
    for (const auto &point : parts[p].points)
      weights[p * positions.size() + column_of(point.position)] += point.weight;

  const Quadrature &gauss = panel_rule(level);
  for (std::size_t panel = 0; panel < n_panels; ++panel)
    add_panel(parts, gauss, panel);
  for (const std::size_t degree : {n_per_panel - 2, n_per_panel - 1})
    for (std::size_t q = 0; q < n_per_panel; ++q)
      tail_weights.push_back(cardinal_coefficients(gauss, q)[degree]);
}

void FunctionRule::add_panel(const std::vector<Functional> &parts, const Quadrature &gauss,
                             std::size_t panel) {
  const double length = 1 / static_cast<double>(n_panels);
  const double from = static_cast<double>(panel) * length;
  std::vector<std::vector<double>> moments;
  moments.reserve(parts.size());
  for (const Functional &part : parts)
    moments.push_back(legendre_moments(part, from, from + length, n_per_panel));
  for (std::size_t q = 0; q < n_per_panel; ++q) {
    const std::size_t column = panel * n_per_panel + q;
    positions[column] = from + gauss.points[q] * length;
    const std::vector<double> cardinal = cardinal_coefficients(gauss, q);
    for (std::size_t p = 0; p < parts.size(); ++p)
      weights[p * positions.size() + column] =
          std::inner_product(cardinal.begin(), cardinal.end(), moments[p].begin(), 0.);
  }
}

void FunctionRule::apply(const SpaceTimeFunction &function, const Domain &domain, double t, Window intervals,
                         Fields &values) {
  const std::size_t n = n_intervals = intervals.size;
  const double spacing = domain.spacing();
  // Far from the origin, the rounding of x itself roughens the samples.
  tolerance = 1e-8 + 1e-14 * std::max(std::abs(domain.left), std::abs(domain.right)) / spacing;

  x.resize(positions.size() * n);
  samples.resize(x.size() + simd_padding);
  tails.resize(2 * n_panels * (n + simd_padding));
  for (std::size_t q = 0; q < positions.size(); ++q)
    for (std::size_t i = 0; i < n; ++i) {
      const auto interval = static_cast<double>(intervals.first + static_cast<std::int64_t>(i));
      x[q * n + i] = std::min(domain.left + (interval + positions[q]) * spacing, domain.right);
    }
  function(x, t, std::span(samples).first(x.size()));

  const auto kernel = HOLISTIC_DISPATCH(isa, multiply_rows);
  const std::size_t n_parts = positions.empty() ? values.n_fields() : weights.size() / positions.size();
  kernel({weights.data(), n_parts, positions.size(), samples.data(), n, values[0], values.stride(), n});
  for (std::size_t panel = 0; panel < n_panels; ++panel)
    kernel({tail_weights.data(), 2, n_per_panel, &samples[panel * n_per_panel * n], n,
            &tails[2 * panel * (n + simd_padding)], n + simd_padding, n});
}

double FunctionRule::unresolved_share(std::size_t i, double scale) const {
  const std::size_t stride = n_intervals + simd_padding;
  double local_scale = -1;
  double count = 0;
  for (std::size_t panel = 0; panel < n_panels; ++panel) {
    const double tail =
        std::abs(tails[2 * panel * stride + i]) + std::abs(tails[(2 * panel + 1) * stride + i]);
    if (tail > tolerance * scale && local_scale < 0)
      local_scale = magnitude(i);
    count += tail > tolerance * std::max(scale, local_scale) ? 1 : 0;
  }
  return count > 0 ? count / static_cast<double>(n_panels) : 0;
}

double FunctionRule::magnitude(std::size_t i) const {
  double largest = 0;
  for (std::size_t q = 0; q < positions.size(); ++q)
    if (const double value = std::abs(samples[q * n_intervals + i]); std::isfinite(value))
      largest = std::max(largest, value);
  return largest;
}

} // namespace holistic
