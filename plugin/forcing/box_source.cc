#include "forcing/box_source.h"

#include "forcing/wave_basis.h"

#include <algorithm>
#include <cmath>
#include <map>
#include <utility>

namespace holistic {
namespace {

/// Each is stored on the grid.
constexpr std::size_t max_products = 12;

void append(Postfix &sum, const Expression &term) {
  const bool is_first = sum.empty();
  sum.insert(sum.end(), term.postfix().begin(), term.postfix().end());
  if (!is_first)
    sum.push_back(Token::of("+"));
}

} // namespace

void BoxSource::add(double scale, const BoxSource &other) {
  for (const PlaneWave &wave : other.waves)
    waves.emplace_back(wave).amplitude *= scale;
  for (const Product &product : other.products)
    products.emplace_back(product).scale *= scale;
  for (const NoiseParameters &noise : other.noises)
    noises.emplace_back(noise).amplitude *= scale;
}

std::optional<Roughness> BoxSource::Product::roughness(const std::vector<Axis> &axes, double end) const {
  const int n_times = profile->is_steady() ? 1 : 9;
  std::optional<Roughness> worst;
  for (int i = 0; i < n_times; ++i)
    worst = worse(worst, profile->roughness(axes, elements_of(axes), end * std::fmod(0.618034 * i, 1.)));
  return worst;
}

void BoxSource::sample(const SamplePoints &points, double t, Block &values) const {
  std::vector<Position> wavevectors;
  std::vector<std::complex<double>> coefficients;
  for (const PlaneWave &wave : waves) {
    wavevectors.push_back(wave.wavevector);
    coefficients.push_back(coefficient_of(wave, t));
  }
  WaveBasis(wavevectors).sum(coefficients, points, values);
  Block part(values.elements(), values.phases());
  for (const Product &product : products) {
    product.profile->sample(points, t, part);
    add_overlap(product.factor(t), part, values);
  }
}

Block BoxSource::sample(const Grid &grid, double t) const {
  SamplePoints points{grid.axes};
  for (Axis &axis : points.axes)
    axis.n_elements *= std::exchange(axis.n_parts, 1);
  Block values(grid.owned);
  if (values.size() > 0)
    sample(points, t, values);
  return values;
}

std::vector<Variation> BoxSource::variations(const std::vector<Axis> &axes) const {
  std::vector<Variation> all;
  for (const PlaneWave &wave : waves)
    if (wave.frequency != 0)
      all.push_back({.steady_rate = std::abs(wave.frequency)});
  for (const Product &product : products)
    std::ranges::copy(product.signal ? product.variations : product.profile->variations(axes),
                      std::back_inserter(all));
  return all;
}

void BoxSource::expand_short_waves(const std::vector<Axis> &axes) {
  expand_waves([&](const PlaneWave &wave) { return is_short(wave, axes); });
}

void BoxSource::expand_waves(const std::function<bool(const PlaneWave &)> &is_chosen) {
  // For each frequency, the profiles of cos ωt and sin ωt.
  std::map<double, std::array<Postfix, 2>> profiles;
  for (const PlaneWave &wave : std::exchange(waves, {})) {
    if (!is_chosen(wave)) {
      waves.push_back(wave);
      continue;
    }
    Formula angle = wave.phase;
    for (std::size_t axis = 0; axis < max_dimension; ++axis)
      angle = angle + wave.wavevector[axis] * Formula(Symbol::coordinate(axis));
    auto &[of_cosine, of_sine] = profiles[std::abs(wave.frequency)];
    append(of_cosine, (wave.amplitude * Formula("sin", {angle})).expression());
    append(of_sine,
           (std::copysign(1., wave.frequency) * wave.amplitude * Formula("cos", {angle})).expression());
  }
  for (const auto &[frequency, pair] : profiles)
    for (std::size_t i = 0; i < (frequency == 0 ? 1U : 2U); ++i)
      products.push_back(
          {formula_profile(Expression::from_postfix(pair[i])), 1,
           [omega = frequency, i](double t) { return i == 0 ? std::cos(omega * t) : std::sin(omega * t); },
           frequency == 0 ? std::vector<Variation>{} : std::vector<Variation>{{.steady_rate = frequency}}});
}

BoxSource box_source(const Expression &formula) {
  BoxSource source;
  Postfix steady, unsteady;
  for (const Expression &term : summands(formula))
    if (const auto waves = as_plane_waves(term))
      source.waves.insert(source.waves.end(), waves->begin(), waves->end());
    else
      append(term.depends_on_t() ? unsteady : steady, term);
  if (!steady.empty())
    source.products.push_back({formula_profile(Expression::from_postfix(steady))});
  if (unsteady.empty())
    return source;
  const Expression rest = Expression::from_postfix(unsteady);
  if (const auto terms = separate(rest, max_products))
    for (const auto &[space, time] : *terms)
      source.products.push_back(modulated(formula_profile(space), time));
  else
    source.products.push_back({formula_profile(rest)});
  return source;
}

BoxSource::Product modulated(ProfilePointer profile, const Expression &signal) {
  const TimeFunction function = TimeFormula{signal};
  return {std::move(profile), 1, function, variations_of(function)};
}

std::complex<double> coefficient_of(const PlaneWave &wave, double t) {
  const double angle = wave.frequency * t + wave.phase;
  return {wave.amplitude * std::sin(angle), -wave.amplitude * std::cos(angle)};
}

std::complex<double> derivative_of_wave(const Position &k, const Orders &orders) {
  std::complex<double> factor = 1;
  for (std::size_t axis = 0; axis < max_dimension; ++axis)
    for (int i = 0; i < orders[axis]; ++i)
      factor *= std::complex<double>(0, k[axis]);
  return factor;
}

bool is_short(const PlaneWave &wave, const std::vector<Axis> &axes) {
  for (std::size_t axis = 0; axis < axes.size(); ++axis)
    if (std::abs(wave.wavevector[axis]) * axes[axis].spacing() > resolved_radians * (1 + 1e-9))
      return true;
  return false;
}

} // namespace holistic
