#include "data/data.h"

#include "data/line/lorenz.h"
#include "data/line/lorenz_system.h"
#include "data/line/white_noise.h"
#include "data/wave_basis.h"

#include <algorithm>
#include <cassert>
#include <cmath>
#include <holistic/errors.h>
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

Formula angle_of(const PlaneWave &wave) {
  Formula angle = wave.phase;
  for (std::size_t axis = 0; axis < max_dimension; ++axis)
    angle = angle + wave.wavevector[axis] * Formula(Symbol::coordinate(axis));
  return angle;
}

} // namespace

void Data::add(double scale, const Data &other) {
  if (!other.empty())
    epsilon = std::hypot(empty() ? 0 : epsilon, scale * other.epsilon);
  for (const PlaneWave &wave : other.waves)
    waves.emplace_back(wave).amplitude *= scale;
  for (const Product &product : other.products)
    products.emplace_back(product).scale *= scale;
  for (const NoiseParameters &noise : other.noises)
    noises.emplace_back(noise).amplitude *= scale;
}

std::optional<Roughness> Data::Product::roughness(const std::vector<Axis> &axes, double end) const {
  const int n_times = profile->is_steady() ? 1 : 9;
  std::optional<Roughness> worst;
  for (int i = 0; i < n_times; ++i)
    worst = worse(worst, profile->roughness(axes, elements_of(axes), end * std::fmod(0.618034 * i, 1.)));
  return worst;
}

void Data::sample(const SamplePoints &points, double t, Block &values) const {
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

Block Data::sample(const Grid &grid, double t) const {
  SamplePoints points{grid.axes};
  for (Axis &axis : points.axes)
    axis.n_elements *= std::exchange(axis.n_parts, 1);
  Block values(grid.owned);
  if (values.size() > 0)
    sample(points, t, values);
  return values;
}

std::vector<Variation> Data::variations(const std::vector<Axis> &axes) const {
  std::vector<Variation> all;
  for (const PlaneWave &wave : waves)
    if (wave.frequency != 0)
      all.push_back({.steady_rate = std::abs(wave.frequency)});
  for (const Product &product : products)
    std::ranges::copy(product.signal ? product.variations : product.profile->variations(axes),
                      std::back_inserter(all));
  return all;
}

SourcePointer Data::on_line() const {
  std::vector<SourcePointer> terms;
  std::vector<Modulation> separated;
  for (const Product &product : products)
    if (product.profile->is_steady())
      separated.push_back({product.profile->on_line(), [product](double t) { return product.factor(t); },
                           product.variations});
    else
      terms.push_back(scaled_source(product.scale, product.profile->on_line()));
  if (!separated.empty())
    terms.push_back(modulated_source(std::move(separated)));
  for (const NoiseParameters &noise : noises)
    terms.push_back(
        scaled_source(noise.amplitude, white_noise_source(noise.seed, noise.step, noise.calculus)));
  std::vector<Wave> along;
  along.reserve(waves.size());
  for (const PlaneWave &wave : waves)
    along.push_back({wave.amplitude, wave.wavevector[0], wave.frequency, wave.phase});
  if (!along.empty())
    terms.push_back(wave_source(std::move(along)));
  return sum_source(std::move(terms));
}

SpaceTimeFunction Data::along_x(double t) const {
  if (products.size() == 1 && waves.empty() && products[0].factor(t) == 1)
    return products[0].profile->along_x();
  Postfix sum;
  for (const PlaneWave &wave : waves)
    append(sum, (wave.amplitude * Formula("sin", {angle_of(wave) + wave.frequency * t})).expression());
  for (const Product &product : products) {
    assert(product.profile->expression());
    Postfix scaled = product.profile->expression()->postfix();
    scaled.insert(scaled.end(), {Formula(product.factor(t)).expression().postfix().front(), Token::of("*")});
    append(sum, Expression::from_postfix(std::move(scaled)));
  }
  return SpaceTimeFunction(sum.empty() ? Expression("0") : Expression::from_postfix(sum));
}

void Data::expand_short_waves(const std::vector<Axis> &axes) {
  expand_waves([&](const PlaneWave &wave) { return is_short(wave, axes); });
}

void Data::expand_waves(const std::function<bool(const PlaneWave &)> &is_chosen) {
  // For each frequency, the profiles of cos ωt and sin ωt.
  std::map<double, std::array<Postfix, 2>> profiles;
  for (const PlaneWave &wave : std::exchange(waves, {})) {
    if (!is_chosen(wave)) {
      waves.push_back(wave);
      continue;
    }
    const Formula angle = angle_of(wave);
    auto &[of_cosine, of_sine] = profiles[std::abs(wave.frequency)];
    append(of_cosine, (wave.amplitude * Formula("sin", {angle})).expression());
    append(of_sine,
           (std::copysign(1., wave.frequency) * wave.amplitude * Formula("cos", {angle})).expression());
  }
  for (const auto &[frequency, pair] : profiles)
    if (frequency == 0)
      products.push_back({formula_profile(Expression::from_postfix(pair[0]))});
    else
      for (std::size_t i = 0; i < 2; ++i)
        products.push_back(
            {formula_profile(Expression::from_postfix(pair[i])),
             1,
             [omega = frequency, i](double t) { return i == 0 ? std::cos(omega * t) : std::sin(omega * t); },
             {{.steady_rate = frequency}}});
}

void Data::separate_fully() {
  expand_waves([](const PlaneWave &) { return true; });
  for (const Product &product : std::exchange(products, {})) {
    const Expression *formula = product.profile->expression();
    if (!formula || product.profile->is_steady() || product.signal) {
      products.push_back(product);
      continue;
    }
    Postfix rest;
    for (const Expression &term : summands(*formula))
      // A sum of wells has fewer terms than tokens. Only products of sums have more.
      if (const auto parts = separate(term, std::max(max_products, term.postfix().size() / 4)))
        for (const auto &[space, time] : *parts)
          products.emplace_back(modulated(formula_profile(space), time)).scale = product.scale;
      else
        append(rest, term);
    if (!rest.empty())
      products.push_back({formula_profile(Expression::from_postfix(rest)), product.scale});
  }
}

Data formula_data(const Expression &formula) {
  Data source;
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

Data::Product modulated(ProfilePointer profile, const TimeFunction &signal) {
  std::vector<Variation> variations = variations_of(signal);
  return {std::move(profile), 1, signal, std::move(variations)};
}

Data::Product modulated(ProfilePointer profile, const Expression &signal) {
  if (!signal.depends_on_t())
    return {std::move(profile), signal(0, 0)};
  return modulated(std::move(profile), TimeFunction(TimeFormula{signal}));
}

Data lorenz_data(const LorenzOptions &options, const Definitions &definitions, std::size_t dimension) {
  const SourcePointer systems = lorenz_source(options);
  if (options.profile.empty())
    return {.products = {{line_profile(systems)}}};
  const Expression profile(options.profile, {}, definitions, dimension);
  if (profile.depends_on_t())
    throw InputError("a Lorenz forcing's profile cannot depend on t");
  return {.products = {{formula_profile(profile), 1, LorenzSystem(options, 0), systems->variations({})}}};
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
