#include "tensor/wall_layers.h"

#include "formulas/calculus.h"

#include <algorithm>
#include <cmath>
#include <numbers>

namespace holistic {

namespace {

using Complex = std::complex<double>;
constexpr Complex imaginary{0, 1};

Formula time() {
  return Symbol::coordinate(time_coordinate);
}

/// A response takes about this course from rest.
Formula rise(Complex rate) {
  return 1 - Formula("exp", {rate.real() * time()});
}

} // namespace

Formula WallLayers::Mode::at_phase(const Formula &phase) const {
  Formula angle = phase + std::arg(c), decay;
  for (std::size_t axis = 0; axis < max_dimension; ++axis) {
    const Formula distance = Formula(Symbol::coordinate(axis)) - origin[axis];
    angle = angle + k[axis].real() * distance;
    decay = decay - k[axis].imag() * distance;
  }
  return std::abs(c) * Formula("exp", {decay}) * Formula("cos", {angle});
}

WallLayers::WallLayers(const Problem &problem, const RestState &rest, const ShortWaves &waves)
    : problem(problem), rest(rest), waves(waves) {
  for (const ShortWaves::Source &source : waves.sources()) {
    const Position &k = source.wave.wavevector;
    const Complex rate = waves.symbol_at(k, source.field, source.field);
    Family &family = families.emplace_back(Family{&source, rate, {}});
    family.modes.push_back(
        {coefficient_of(source.wave, 0) / (imaginary * source.wave.frequency - rate), {k[0], k[1], k[2]}});
    for (const Wall &wall : problem.walls)
      if (const auto layer = layer_of(family, wall))
        family.modes.push_back(*layer);
  }
}

double WallLayers::diffusivity(std::size_t field, std::size_t axis) const {
  return rest.value_of(
      partial(problem.system.equations[field].expanded, Symbol::field(field, along(axis, 2))));
}

bool WallLayers::is_short_along(const Family &family, const Wall &wall) const {
  PlaneWave along_wall = family.source->wave;
  along_wall.wavevector[wall.axis] = 0;
  return is_short(along_wall, problem.axes);
}

// The linearisation at rest is a quadratic in the wavenumber across the wall, whose roots solve it unforced.
std::optional<WallLayers::Mode> WallLayers::layer_of(const Family &family, const Wall &wall) const {
  const auto &[field, wave, is_initial] = *family.source;
  if (wall.field != field || !is_short_along(family, wall) || !(diffusivity(field, wall.axis) > 0))
    return std::nullopt;
  const double unit = 1 / problem.axes[wall.axis].spacing();
  const auto residual = [&, &wave = wave, field = field](double across) {
    Position k = wave.wavevector;
    k[wall.axis] = across * unit;
    return waves.symbol_at(k, field, field) - imaginary * wave.frequency;
  };
  const Complex c = residual(0), b = (residual(1) - residual(-1)) / 2., a = residual(1) - b - c;
  const Complex gap = std::sqrt(b * b - 4. * a * c);
  const double inwards = wall.is_high ? -1 : 1;
  const Complex root = ((inwards * (gap / a).imag() > 0 ? gap : -gap) - b) / (2. * a);
  if (!(inwards * root.imag() > 0))
    return std::nullopt;

  const Mode &response = family.modes.front();
  Mode layer{1, response.k, {}, &wall};
  layer.k[wall.axis] = root * unit;
  layer.origin[wall.axis] = wall.is_high ? problem.axes[wall.axis].high : problem.axes[wall.axis].low;
  const double slope = rest.value_of(partial(wall.on_it(wall.datum, problem.axes), Symbol::field(field)));
  const auto excess = [&](const Mode &mode) { return trace_of(mode, wall).c - slope * mode.c; };
  layer.c = -excess(response) * std::exp(imaginary * response.k[wall.axis] * layer.origin[wall.axis]) /
            excess(layer);
  return layer;
}

WallLayers::Mode WallLayers::trace_of(Mode mode, const Wall &wall) const {
  if (wall.kind != Wall::Kind::value)
    mode.c *= imaginary * mode.k[wall.axis];
  if (wall.kind == Wall::Kind::flux)
    mode.c *= (wall.is_high ? 1 : -1) * diffusivity(wall.field, wall.axis);
  return mode;
}

Formula WallLayers::formula(std::size_t field) const {
  Formula sum;
  for (const Family &family : families)
    for (const Mode &mode : family.modes)
      if (mode.wall && mode.wall->field == field)
        sum = sum + rise(family.rate) * mode.at_phase(family.source->wave.frequency * time());
  return sum;
}

// The fields' slopes are left out of J′, and at a held wall the field is its datum.
Formula WallLayers::state_change(const Family &family, const Wall &wall) const {
  const auto &[field, wave, is_initial] = *family.source;
  const Formula turn = wave.frequency * time();
  const auto known_there = [&](const Symbol &symbol) -> Formula {
    if (symbol.kind != Symbol::Kind::field || (wall.kind != Wall::Kind::value && total(symbol.orders) == 0))
      return symbol;
    return total(symbol.orders) > 0 ? 0 : symbol.index == wall.field ? wall.datum : rest.fields[symbol.index];
  };
  const Mode &response = family.modes.front();
  const Symbol own = Symbol::field(field);
  Formula change = partial(wall.datum, own) * response.at_phase(turn);
  if (wall.kind == Wall::Kind::flux && wall.field == field) {
    const Formula local = substituted(
        partial(problem.system.equations[field].expanded, Symbol::field(field, along(wall.axis, 2))),
        known_there);
    change = change - (Formula("/", {local, diffusivity(field, wall.axis)}) - 1) *
                          trace_of(response, wall).at_phase(turn);
  }
  for (const auto &[departure, sum] : waves.parts(Symbol::field(wall.field)))
    if (sum.through && sum.through->index == field && diffusivity(wall.field, wall.axis) > 0) {
      Mode correction = response;
      correction.c *= derivative_of_wave(wave.wavevector, sum.through->orders) /
                      (imaginary * wave.frequency - waves.symbol_at(wave.wavevector, wall.field, wall.field));
      change = change - substituted(departure, known_there) * trace_of(correction, wall).at_phase(turn);
    }
  return rise(family.rate) * change;
}

Wall WallLayers::for_grid_values(const Wall &wall) const {
  Wall seen = wall;
  for (const Family &family : families) {
    if (wall.kind == Wall::Kind::free)
      break;
    if (!is_short_along(family, wall))
      seen.datum = seen.datum + state_change(family, wall);
    if (family.source->field != wall.field)
      continue;
    const bool is_cancelled = std::ranges::any_of(
        family.modes, [&](const Mode &mode) { return mode.wall && mode.wall->axis == wall.axis; });
    // cos(θ + ωt) = cos θ cos ωt + cos(θ + π/2) sin ωt
    for (const double phase : {0., std::numbers::pi / 2}) {
      Formula profile;
      for (const Mode &mode : family.modes)
        if (!is_cancelled || (mode.wall && mode.wall->axis != wall.axis))
          profile = profile - wall.on_it(trace_of(mode, wall).at_phase(phase), problem.axes);
      const Formula signal =
          rise(family.rate) * Formula(phase == 0 ? "cos" : "sin", {family.source->wave.frequency * time()});
      if (!profile.is_zero() && !signal.is_zero())
        seen.shift.products.push_back(modulated(formula_profile(profile.expression()), signal.expression()));
    }
  }
  return seen;
}

} // namespace holistic
