#include "forcing/box_source.h"

#include "formulas/formula.h"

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
  // For each frequency, the profiles of cos ωt and sin ωt.
  std::map<double, std::array<Postfix, 2>> profiles;
  for (const PlaneWave &wave : std::exchange(waves, {})) {
    if (!is_short(wave, axes)) {
      waves.push_back(wave);
      continue;
    }
    Formula angle = wave.phase;
    for (std::size_t axis = 0; axis < axes.size(); ++axis)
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

bool is_short(const PlaneWave &wave, const std::vector<Axis> &axes) {
  for (std::size_t axis = 0; axis < axes.size(); ++axis)
    if (std::abs(wave.wavevector[axis]) * axes[axis].spacing() > resolved_radians * (1 + 1e-9))
      return true;
  return false;
}

} // namespace holistic
