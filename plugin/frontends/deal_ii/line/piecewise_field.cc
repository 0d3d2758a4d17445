#include "frontends/deal_ii/line/piecewise_field.h"

#include "compatibility/format.h"
#include "grid/transfer.h"

#include <holistic/errors.h>

#include <algorithm>
#include <cmath>
#include <numeric>

namespace holistic {

namespace {

/// Node q of n is at cos(angle) on [−1, 1].
double chebyshev_angle(std::size_t q, std::size_t n) {
  return std::numbers::pi * (static_cast<double>(q) + 0.5) / static_cast<double>(n);
}

std::vector<double> node_fractions(FieldSampling sampling) {
  std::vector<double> fractions;
  for (std::size_t piece = 0; piece < sampling.n_pieces; ++piece)
    for (std::size_t q = 0; q < sampling.n_nodes; ++q)
      fractions.push_back(
          (static_cast<double>(piece) + (1 + std::cos(chebyshev_angle(q, sampling.n_nodes))) / 2) /
          static_cast<double>(sampling.n_pieces));
  return fractions;
}

/// Row k gives the coefficient of T_k from the values at the nodes.
std::vector<double> cosine_transform(std::size_t n) {
  std::vector<double> matrix;
  for (std::size_t k = 0; k < n; ++k)
    for (std::size_t q = 0; q < n; ++q)
      matrix.push_back((k == 0 ? 1 : 2) * std::cos(static_cast<double>(k) * chebyshev_angle(q, n)) /
                       static_cast<double>(n));
  return matrix;
}

/// A Chebyshev series and its derivative, by Clenshaw's recurrence.
std::array<double, 2> sum_series(std::span<const double> series, double s) {
  std::array<double, 2> value{};
  std::array<double, 2> slope{};
  for (std::size_t k = series.size() - 1; k > 0; --k) {
    slope = {2 * value[0] + 2 * s * slope[0] - slope[1], slope[0]};
    value = {series[k] + 2 * s * value[0] - value[1], value[0]};
  }
  return {series[0] + s * value[0] - value[1], value[0] + s * slope[0] - slope[1]};
}

} // namespace

PiecewiseField::PiecewiseField(LineScheme &scheme, double t, std::span<const double> u,
                               FieldSampling sampling, Window cells)
    : domain(scheme.layout().domain), sampling(sampling), covered(cells.widened(cells.size > 0 ? 1 : 0)) {
  const std::vector<double> fractions = node_fractions(sampling);
  const std::size_t per_cell = fractions.size();
  std::vector<double> samples(scheme.layout().owned.size * per_cell), owned(samples.size());
  scheme.reconstruct(t, u, fractions, samples);

  const std::size_t n = sampling.n_nodes;
  const std::vector<double> transform = cosine_transform(n);
  for (std::size_t i = 0; i < owned.size(); ++i)
    owned[i] = std::inner_product(&transform[i % n * n], &transform[i % n * n] + n, &samples[i / n * n], 0.);
  Transfer transfer(scheme.layout().grid(), {Box(covered)}, 1, per_cell);
  transfer.exchange(owned);
  coefficients.assign(transfer.values(0).begin(), transfer.values(0).end());
}

std::array<double, 2> PiecewiseField::at(double x) const {
  const auto n_cells = static_cast<double>(domain.n_elements);
  double place = (x - domain.left) / domain.spacing();
  if (domain.periodic())
    place -= n_cells * std::floor(place / n_cells);
  const double cell = std::clamp(std::floor(place), 0., n_cells - 1);
  const double fraction = place - cell;
  const auto found = static_cast<std::size_t>(
      wrap(std::llround(cell) - covered.first, domain.n_elements + (domain.periodic() ? 0 : 2)));
  constexpr double slack = 1e-5;
  if (found >= covered.size || !(std::abs(fraction - 0.5) <= 0.5 + slack))
    throw InputError(fmt::format("the subgrid field was asked for at x = {}, outside this rank's cells", x));

  const auto n_pieces = static_cast<double>(sampling.n_pieces);
  const double piece = std::clamp(std::floor(fraction * n_pieces), 0., n_pieces - 1);
  const std::size_t index = found * sampling.n_pieces + static_cast<std::size_t>(piece);
  const auto [value, slope] = sum_series({&coefficients[index * sampling.n_nodes], sampling.n_nodes},
                                         2 * (fraction * n_pieces - piece) - 1);
  return {value, slope * 2 * n_pieces / domain.spacing()};
}

} // namespace holistic
