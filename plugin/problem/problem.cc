#include "problem/problem.h"

#include "data/features/survey.h"
#include "formulas/calculus.h"
#include "support/infinity.h"

#include <algorithm>
#include <cmath>
#include <limits>

namespace holistic {

namespace {

/// They avoid simple fractions, at which a narrow peak would pass for a typical value.
SamplePoints scattered_points(const std::vector<Axis> &axes) {
  SamplePoints points{axes};
  for (std::size_t axis = 0; axis < axes.size(); ++axis) {
    points.axes[axis].n_elements = std::array{509, 61, 23}[axes.size() - 1];
    points.fractions[axis] = {0.382};
  }
  return points;
}

} // namespace

Box Wall::part_of(Box points, const std::vector<Axis> &axes) const {
  points[axis] = overlap(points[axis], {is_high ? axes[axis].n_elements * axes[axis].n_parts : 0, 1});
  return points;
}

Formula Wall::on_it(const Formula &formula, const std::vector<Axis> &axes) const {
  return substituted(formula, Symbol::coordinate(axis), is_high ? axes[axis].high : axes[axis].low);
}

Data Wall::value(const std::vector<Axis> &axes) const {
  Data sum = formula_data(on_it(datum, axes).expression());
  sum.add(1, shift);
  return sum;
}

Data Problem::load(std::size_t field) const {
  Data sum;
  if (const Formula &source = system.equations[field].source; !source.is_zero())
    sum = formula_data(source.expression());
  if (const auto factor = system.forcing_factor.number())
    sum.add(*factor, forcing[field]);
  return sum;
}

Data Problem::all_forcing(std::size_t field) const {
  Data sum = load(field);
  if (!system.forcing_factor.number())
    sum.add(1, forcing[field]);
  return sum;
}

bool Problem::is_forced() const {
  return !std::ranges::all_of(forcing, &Data::empty);
}

std::vector<NoiseParameters> Problem::noises() const {
  std::vector<NoiseParameters> all;
  for (const Data &one : forcing)
    std::ranges::copy(one.noises, std::back_inserter(all));
  return all;
}

std::vector<Variation> Problem::variations() const {
  std::vector<Variation> all;
  const auto add_coefficients = [&](const Formula &formula) {
    for (const Formula &part : given_parts(formula))
      if (part.depends_on_time())
        std::ranges::move(variations_on_box(part.expression(), axes), std::back_inserter(all));
  };
  for (std::size_t field = 0; field < n_fields(); ++field) {
    std::ranges::move(all_forcing(field).variations(axes), std::back_inserter(all));
    for (const RateTerm &term : system.equations[field].terms)
      add_coefficients(term.value);
  }
  add_coefficients(system.forcing_factor);
  for (const Wall &wall : walls) {
    add_coefficients(wall.on_it(wall.datum, axes));
    std::ranges::move(wall.shift.variations(axes), std::back_inserter(all));
  }
  return all;
}

Formula Problem::forced_reaction(std::size_t field) const {
  return system.forcing_factor.is_given() || forcing[field].empty()
             ? 0
             : system.forcing_factor * Symbol::input(field);
}

Formula Problem::inflow(const Wall &wall, const std::function<Formula(const Wall &)> &datum_of) const {
  if (wall.kind == Wall::Kind::flux)
    return datum_of(wall);
  Formula flux = system.equations[wall.field].diffusive_flux(wall.axis);
  for (const Wall &other : walls)
    if (const Symbol slope = Symbol::field(other.field, along(other.axis));
        other.axis == wall.axis && other.is_high == wall.is_high && other.kind == Wall::Kind::gradient &&
        flux.symbols().contains(slope))
      flux = substituted(flux, slope, datum_of(other));
  return (wall.is_high ? 1 : -1) * flux;
}

Formula Problem::total_inflow(const Wall &wall) const {
  const FieldEquation &equation = system.equations[wall.field];
  const double sign = wall.is_high ? 1 : -1;
  return sign * equation.carried_flux(wall.axis) +
         (wall.shift.empty() ? inflow(wall, &Wall::datum) : sign * equation.diffusive_flux(wall.axis));
}

bool Problem::measures_flow(std::size_t field) const {
  return std::ranges::any_of(
      measures, [field](const Measure &measure) { return measure.is_flow() && measure.field == field; });
}

std::vector<Interval> Problem::typical_ranges() const {
  const SamplePoints points = scattered_points(axes);
  Block samples(elements_of(points.axes));
  std::vector<Interval> ranges(n_fields(), initial_range.value_or(Interval{infinity, -infinity}));
  const auto widen = [&](std::size_t field, const Data &source) {
    source.sample(points, 0, samples);
    for (const double value : samples.values())
      if (std::isfinite(value))
        ranges[field] = hull(ranges[field], Interval::point(value));
  };
  for (std::size_t field = 0; field < initial.size(); ++field)
    widen(field, initial[field]);
  for (const Wall &wall : walls)
    if (wall.kind == Wall::Kind::value)
      widen(wall.field, wall.value(axes));
  std::ranges::replace(ranges, Interval{infinity, -infinity}, Interval{});
  return ranges;
}

double Problem::typical_load(std::size_t field) const {
  const SamplePoints points = scattered_points(axes);
  const Data data = load(field);
  Block samples(elements_of(points.axes));
  double largest = 0;
  for (const double share : {0., 0.382, 0.854}) {
    data.sample(points, share * end_time, samples);
    for (const double value : samples.values())
      largest = std::isfinite(value) ? std::max(largest, std::abs(value)) : largest;
  }
  return largest;
}

double Problem::noise_intensity(std::span<const double> shares) const {
  const Formula &factor = system.forcing_factor;
  if (factor.is_given())
    return 0;
  Formula slopes;
  for (const Symbol &symbol : factor.field_symbols())
    slopes = slopes + partial(factor, symbol) * partial(factor, symbol);
  const std::vector<Interval> ranges = typical_ranges();
  const SamplePoints points = scattered_points(axes);
  Block samples(elements_of(points.axes));
  double largest = 0;
  for (std::size_t field = 0; field < n_fields(); ++field) {
    const Formula capacity = system.capacities.empty() ? 1 : system.capacities[field];
    const Formula gain("/", {slopes, capacity * capacity});
    double variance = 0;
    for (const NoiseParameters &noise : forcing[field].noises)
      variance += noise.amplitude * noise.amplitude;
    for (const double share : shares) {
      const auto typical = [&](const Symbol &symbol) -> Formula {
        if (symbol.kind != Symbol::Kind::field)
          return symbol;
        return std::lerp(ranges[symbol.index].low, ranges[symbol.index].high, share);
      };
      formula_profile(substituted(gain, typical).expression())->sample(points, 0, samples);
      for (const double value : samples.values())
        if (std::isfinite(value))
          largest = std::max(largest, variance * value);
    }
  }
  return largest;
}

bool Problem::starts_with_jump(const Wall &wall, Interval range) const {
  if (wall.kind != Wall::Kind::value)
    return false;
  SamplePoints points = scattered_points(axes);
  points.axes[wall.axis].n_elements = 1;
  points.fractions[wall.axis] = {wall.is_high ? 1. : 0.};
  Data jump = initial[wall.field];
  jump.add(-1, wall.value(axes));
  Block samples(elements_of(points.axes));
  jump.sample(points, 0, samples);
  return std::ranges::any_of(samples.values(), [&](double size) {
    return std::abs(size) > 1e-3 * range.width() + 1e-12 * range.magnitude();
  });
}

std::optional<Roughness> Problem::roughness(const Formula &formula) const {
  std::optional<Roughness> worst;
  for (const Formula &part : given_parts(formula))
    if (part.depends_on_position())
      worst = worse(worst, Data::Product{formula_profile(part.expression())}.roughness(axes, end_time));
  return worst;
}

double value_at_rest(const Formula &formula, const std::vector<double> &fields,
                     const std::vector<Axis> &axes) {
  const auto value = [&](const Symbol &symbol) -> Formula {
    if (symbol.kind == Symbol::Kind::field)
      return total(symbol.orders) == 0 ? fields[symbol.index] : 0;
    return symbol.index < axes.size() ? (axes[symbol.index].low + axes[symbol.index].high) / 2 : 0;
  };
  return substituted(formula, value).number().value_or(std::numeric_limits<double>::quiet_NaN());
}

} // namespace holistic
