#include "formulas/enclosure_rules.h"

#include "formulas/raster.h"
#include "formulas/time_series.h"
#include "support/infinity.h"

#include <numbers>
#include <unordered_map>

namespace holistic {

namespace {

using Operands = std::span<const Enclosure>;
constexpr double pi = std::numbers::pi;

Enclosure constant(double value) {
  return {.value = Interval::point(value)};
}

bool is_constant(const Enclosure &a) {
  return !a.varies[x_axis] && !a.varies[t_axis];
}

bool is_zero(const Enclosure &a) {
  return a.value == Interval{};
}

/// Whatever either may do.
Enclosure either(Enclosure a, const Enclosure &b) {
  a.value = hull(a.value, b.value);
  for (const Coordinate axis : {x_axis, t_axis}) {
    a.slope[axis] = hull(a.slope[axis], b.slope[axis]);
    a.varies[axis] |= b.varies[axis];
    a.rate[axis] = std::max(a.rate[axis], b.rate[axis]);
    a.switches[axis] |= b.switches[axis];
  }
  a.peak_rate = std::max(a.peak_rate, b.peak_rate);
  a.switch_speed = std::max(a.switch_speed, b.switch_speed);
  a.rigid_speed = std::max(a.rigid_speed, b.rigid_speed);
  a.jumps |= b.jumps;
  return a;
}

/// A function of two operands, with these values and partial derivatives.
Enclosure combined(const Enclosure &a, const Enclosure &b, Interval value, Interval by_a, Interval by_b) {
  Enclosure result = either(a, b);
  result.value = value;
  for (const Coordinate axis : {x_axis, t_axis})
    result.slope[axis] = by_a * a.slope[axis] + by_b * b.slope[axis];
  return result;
}

Enclosure sum(const Enclosure &a, const Enclosure &b, double sign = 1) {
  return combined(a, b, a.value + sign * b.value, {1, 1}, Interval::point(sign));
}

Enclosure product(const Enclosure &a, const Enclosure &b) {
  if (is_zero(a) || is_zero(b))
    return constant(0);
  Enclosure result = combined(a, b, a.value * b.value, b.value, a.value);
  for (const Coordinate axis : {x_axis, t_axis})
    result.rate[axis] = a.rate[axis] + b.rate[axis];
  return result;
}

// Smooth functions.

/// What a function does on its argument's interval.
struct Shape {
  Interval value;
  Interval derivative;
  /// Its own rate, along its argument.
  double rate;
  /// The size of its varying part beside the largest.
  double share = 1;
  bool is_wave = false;
};

Enclosure composed(const Shape &shape, Enclosure a) {
  constexpr double negligible = 1e-40;
  const double weight = shape.share < negligible ? 0 : std::sqrt(std::sqrt(std::min(shape.share, 1.)));
  const auto own_rate = [&](Coordinate axis) {
    return bounded_product(shape.rate, a.slope[axis].magnitude());
  };
  a.peak_rate = bounded_product(weight, std::max(a.peak_rate, shape.is_wave ? 0 : own_rate(x_axis)));
  for (const Coordinate axis : {x_axis, t_axis}) {
    a.rate[axis] = bounded_product(weight, std::max(a.rate[axis], own_rate(axis)));
    a.slope[axis] = shape.derivative * a.slope[axis];
  }
  a.value = shape.value;
  return a;
}

/// The values of a monotone function, where it is defined.
template <typename Function>
Interval image(Function function, Interval a, Interval domain = Interval::whole()) {
  return Interval::between(function(std::clamp(a.low, domain.low, domain.high)),
                           function(std::clamp(a.high, domain.low, domain.high)));
}

Interval absolute(Interval a) {
  return {a.least_magnitude(), a.magnitude()};
}

Interval plus_or_minus(double size) {
  return {-size, size};
}

Interval power_of(Interval a, double n) {
  const auto raised = [n](double base) { return n == 2 ? base * base : n == 1 ? base : std::pow(base, n); };
  if (n != std::round(n))
    return image(raised, a, {0, infinity});
  if (std::fmod(n, 2) == 0)
    return image(raised, absolute(a));
  return n < 0 && a.contains(0) ? Interval::whole() : image(raised, a);
}

/// The values of sin(a + shift), which are `at_low` and `at_high` at the ends.
Interval wave_values(Interval a, double shift, double at_low, double at_high) {
  if (!(a.width() < 2 * pi))
    return {-1, 1};
  const auto passes = [&](double phase) {
    return std::floor((a.low + shift - phase) / (2 * pi)) != std::floor((a.high + shift - phase) / (2 * pi));
  };
  return {passes(-pi / 2) ? -1 : std::min(at_low, at_high), passes(pi / 2) ? 1 : std::max(at_low, at_high)};
}

Interval sine(Interval a) {
  return wave_values(a, 0, std::sin(a.low), std::sin(a.high));
}

Interval cosine(Interval a) {
  return wave_values(a, pi / 2, std::cos(a.low), std::cos(a.high));
}

double share_of(DecayingSize &size, double here) {
  size.here = here;
  return std::isfinite(size.largest) && size.largest > 0 ? here / size.largest : 1;
}

Enclosure exponential(const Enclosure &a, DecayingSize &size) {
  const Interval value = image([](double v) { return std::exp(v); }, a.value);
  // A bound over the whole region can be far too large, and pulses peak at one.
  return composed({value, value, 1, share_of(size, std::min(value.high, 1.))}, a);
}

Enclosure logarithm(const Enclosure &a, double (*function)(double)) {
  const Interval derivative = function(std::numbers::e) * power_of(absolute(a.value), -1);
  return composed({image(function, a.value, {0, infinity}), derivative, 1 / a.value.least_magnitude()}, a);
}

Enclosure power(const Enclosure &a, double n, DecayingSize &size) {
  if (n == 0)
    return constant(1);
  Shape shape{power_of(a.value, n), n * power_of(a.value, n - 1), 0};
  if (n < 0 || n != std::round(n)) {
    shape.rate = (1 + std::abs(n)) / a.value.least_magnitude();
    shape.share = n < 0 ? share_of(size, shape.value.magnitude()) : 1;
    return composed(shape, a);
  }
  // A high power sharpens a wave into pulses, and makes one of a polynomial.
  const bool sharpens = n > 4;
  if (sharpens && a.rate == std::array{0., 0.})
    shape.rate = std::sqrt(n) / a.value.magnitude();
  Enclosure result = composed(shape, a);
  for (const Coordinate axis : {x_axis, t_axis})
    result.rate[axis] = std::max(result.rate[axis], std::sqrt(2 * n) * a.rate[axis]);
  result.peak_rate = sharpens ? result.rate[x_axis] : result.peak_rate;
  return result;
}

/// A function that levels off as exp(−decay), with |slope| at most `steepest` times that.
Enclosure saturating(const Enclosure &a, Interval value, double steepest, double decay) {
  return composed({value, plus_or_minus(steepest * std::exp(-decay)), 2, std::exp(-decay)}, a);
}

Enclosure error_function(const Enclosure &a, double (*function)(double)) {
  return saturating(a, image(function, a.value), 1.13, std::pow(a.value.least_magnitude(), 2));
}

/// A function whose nearest singularity is this far from the interval. Its slope is at most 1/√distance, or
/// 1/distance if that is more.
Enclosure near_singularity(const Enclosure &a, Interval value, double distance) {
  distance = std::max(distance, 0.);
  return composed({value, plus_or_minus(1 / std::min(distance, std::sqrt(distance))), 2 / distance}, a);
}

Enclosure tangent(const Enclosure &a) {
  const Interval cosines = cosine(a.value);
  return composed(
      {cosines.contains(0) ? Interval::whole() : image([](double v) { return std::tan(v); }, a.value),
       power_of(cosines, -2), 2 / cosines.least_magnitude()},
      a);
}

// Switches.

/// `result` changes its branch where `test` passes some level.
Enclosure switching(Enclosure result, const Enclosure &test, bool jumps) {
  for (const Coordinate axis : {x_axis, t_axis}) {
    result.varies[axis] |= test.varies[axis];
    result.switches[axis] |= test.switches[axis] || (test.varies[axis] && !test.varies[1 - axis]);
  }
  result.switch_speed = std::max(result.switch_speed, test.switch_speed);
  if (test.varies[x_axis] && test.varies[t_axis])
    result.switch_speed =
        std::max(result.switch_speed,
                 bounded_product(test.slope[t_axis].magnitude(), 1 / test.slope[x_axis].least_magnitude()));
  const double steepest = test.slope[x_axis].magnitude();
  result.rigid_speed = std::max(
      {result.rigid_speed, test.rigid_speed, steepest > 0 ? test.slope[t_axis].magnitude() / steepest : 0});
  result.jumps |= jumps || test.jumps;
  return result;
}

/// A function of `test` that is constant between its jumps, and takes these values.
Enclosure stepped(const Enclosure &test, Interval values) {
  return values.width() == 0 ? constant(values.low) : switching({.value = values}, test, true);
}

/// A function with one value where `test` is negative, one where it is zero, and one where it is positive.
Enclosure by_sign(const Enclosure &test, double negative, double zero, double positive) {
  const auto of = [&](double v) { return v < 0 ? negative : v > 0 ? positive : zero; };
  const Interval ends = image(of, test.value);
  return stepped(test, test.value.contains(0) ? hull(ends, Interval::point(zero)) : ends);
}

Enclosure comparison(Operands a, double less, double equal, double greater) {
  return by_sign(sum(a[0], a[1], -1), less, equal, greater);
}

Enclosure choice(const Enclosure &test, const Enclosure &a, const Enclosure &b) {
  if (is_zero(test) || !test.value.contains(0))
    return is_zero(test) ? b : a;
  const Enclosure both = either(a, b);
  return is_constant(both) && both.value.width() == 0 ? both : switching(both, test, true);
}

Enclosure truth(const Enclosure &a) {
  return by_sign(a, 1, 0, 1);
}

Enclosure negated(const Enclosure &a) {
  return sum(constant(0), a, -1);
}

Enclosure maximum(const Enclosure &a, const Enclosure &b) {
  const Enclosure excess = sum(a, b, -1);
  // A kink at the very end of a region counts, or it would belong to neither side.
  if (!excess.value.contains(0) || is_zero(excess))
    return excess.value.low >= 0 ? a : b;
  Enclosure result = either(a, b);
  result.value.low = std::max(a.value.low, b.value.low);
  return switching(result, excess, false);
}

Enclosure absolute(const Enclosure &a) {
  Enclosure result = maximum(a, negated(a));
  result.value = absolute(a.value);
  return result;
}

Enclosure quotient(const Enclosure &a, const Enclosure &b, DecayingSize &size) {
  Enclosure result = product(a, power(b, -1, size));
  // The formula divides, and a product with the reciprocal rounds otherwise.
  if (is_constant(b) && !is_zero(b))
    result.value = Interval::between(a.value.low / b.value.low, a.value.high / b.value.low);
  return result;
}

Enclosure rounded(const Enclosure &a, double (*function)(double)) {
  return stepped(a, image(function, a.value));
}

Enclosure modulo(Operands a, DecayingSize &size) {
  const Enclosure turns = rounded(quotient(a[0], a[1], size), std::floor);
  Enclosure result = sum(a[0], product(a[1], turns), -1);
  if (!is_constant(turns))
    result.value = hull(a[1].value, {});
  return result;
}

Enclosure angle(Operands a) {
  const double nearest = std::hypot(a[0].value.least_magnitude(), a[1].value.least_magnitude());
  const Interval by_each = plus_or_minus(1 / nearest);
  const Enclosure turn = combined(a[0], a[1], {}, by_each, by_each);
  const Enclosure result = composed({{-pi, pi}, {1, 1}, 2}, turn);
  return a[0].value.contains(0) && a[1].value.low < 0 ? switching(result, a[0], true) : result;
}

Enclosure any_power(Operands a, DecayingSize &size) {
  return is_constant(a[1]) ? power(a[0], a[1].value.low, size)
                           : exponential(product(a[1], logarithm(a[0], std::log)), size);
}

Enclosure cube_root(const Enclosure &a) {
  return composed({image<double (*)(double)>(std::cbrt, a.value),
                   (1. / 3) * power_of(absolute(a.value), -2. / 3), 1 / a.value.least_magnitude()},
                  a);
}

} // namespace

EnclosureRule enclosure_rule(std::string_view operation) {
  using Size = DecayingSize &;
  using Plain = double (*)(double);
  static const std::unordered_map<std::string_view, EnclosureRule> rules{
      {"+", [](Operands a, Size) { return sum(a[0], a[1]); }},
      {"-", [](Operands a, Size) { return sum(a[0], a[1], -1); }},
      {"*", [](Operands a, Size) { return product(a[0], a[1]); }},
      {"/", [](Operands a, Size size) { return quotient(a[0], a[1], size); }},
      {"^", any_power},
      {"~", [](Operands a, Size) { return negated(a[0]); }},
      {"<", [](Operands a, Size) { return comparison(a, 1, 0, 0); }},
      {">", [](Operands a, Size) { return comparison(a, 0, 0, 1); }},
      {"<=", [](Operands a, Size) { return comparison(a, 1, 1, 0); }},
      {">=", [](Operands a, Size) { return comparison(a, 0, 1, 1); }},
      {"==", [](Operands a, Size) { return comparison(a, 0, 1, 0); }},
      {"!=", [](Operands a, Size) { return comparison(a, 1, 0, 1); }},
      {"&&", [](Operands a, Size) { return product(truth(a[0]), truth(a[1])); }},
      {"||", [](Operands a, Size) { return choice(a[0], constant(1), truth(a[1])); }},
      {"if", [](Operands a, Size) { return choice(a[0], a[1], a[2]); }},
      {"sin",
       [](Operands a, Size) {
         return composed({sine(a[0].value), cosine(a[0].value), 1, 1, true}, a[0]);
       }},
      {"cos",
       [](Operands a, Size) {
         return composed({cosine(a[0].value), -sine(a[0].value), 1, 1, true}, a[0]);
       }},
      {"tan", [](Operands a, Size) { return tangent(a[0]); }},
      {"asin",
       [](Operands a, Size) {
         return near_singularity(a[0], image<Plain>(std::asin, a[0].value, {-1, 1}),
                                 1 - a[0].value.magnitude());
       }},
      {"acos",
       [](Operands a, Size) {
         return near_singularity(a[0], image<Plain>(std::acos, a[0].value, {-1, 1}),
                                 1 - a[0].value.magnitude());
       }},
      {"atanh",
       [](Operands a, Size) {
         return near_singularity(a[0], image<Plain>(std::atanh, a[0].value, {-1, 1}),
                                 1 - a[0].value.magnitude());
       }},
      {"acosh",
       [](Operands a, Size) {
         return near_singularity(a[0], image<Plain>(std::acosh, a[0].value, {1, infinity}),
                                 a[0].value.low - 1);
       }},
      {"atan",
       [](Operands a, Size) {
         return near_singularity(a[0], image<Plain>(std::atan, a[0].value),
                                 std::hypot(1, a[0].value.least_magnitude()));
       }},
      {"asinh",
       [](Operands a, Size) {
         return near_singularity(a[0], image<Plain>(std::asinh, a[0].value),
                                 std::hypot(1, a[0].value.least_magnitude()));
       }},
      {"atan2", [](Operands a, Size) { return angle(a); }},
      {"sinh",
       [](Operands a, Size) {
         return composed(
             {image<Plain>(std::sinh, a[0].value), image<Plain>(std::cosh, absolute(a[0].value)), 1}, a[0]);
       }},
      {"cosh",
       [](Operands a, Size) {
         return composed(
             {image<Plain>(std::cosh, absolute(a[0].value)), image<Plain>(std::sinh, a[0].value), 1}, a[0]);
       }},
      {"tanh",
       [](Operands a, Size) {
         return saturating(a[0], image<Plain>(std::tanh, a[0].value), 4, 2 * a[0].value.least_magnitude());
       }},
      {"sech",
       [](Operands a, Size) {
         return saturating(a[0], power_of(image<Plain>(std::cosh, absolute(a[0].value)), -1), 2,
                           a[0].value.least_magnitude());
       }},
      {"exp", [](Operands a, Size size) { return exponential(a[0], size); }},
      {"log", [](Operands a, Size) { return logarithm(a[0], std::log); }},
      {"log2", [](Operands a, Size) { return logarithm(a[0], std::log2); }},
      {"log10", [](Operands a, Size) { return logarithm(a[0], std::log10); }},
      {"sqrt", [](Operands a, Size size) { return power(a[0], 0.5, size); }},
      {"cbrt", [](Operands a, Size) { return cube_root(a[0]); }},
      {"erf", [](Operands a, Size) { return error_function(a[0], std::erf); }},
      {"erfc", [](Operands a, Size) { return error_function(a[0], std::erfc); }},
      {"abs", [](Operands a, Size) { return absolute(a[0]); }},
      {"sign", [](Operands a, Size) { return by_sign(a[0], -1, 0, 1); }},
      {"heaviside", [](Operands a, Size) { return by_sign(a[0], 0, 0.5, 1); }},
      {"floor", [](Operands a, Size) { return rounded(a[0], std::floor); }},
      {"ceil", [](Operands a, Size) { return rounded(a[0], std::ceil); }},
      {"round", [](Operands a, Size) { return rounded(a[0], std::round); }},
      {"mod", modulo},
      {"min", [](Operands a, Size) { return negated(maximum(negated(a[0]), negated(a[1]))); }},
      {"max", [](Operands a, Size) { return maximum(a[0], a[1]); }},
  };
  return rules.at(operation);
}

// It switches wherever one of its cell's indices does.
Enclosure enclose_raster(const Raster &raster, std::span<const Enclosure> coordinates, double at_centre) {
  Enclosure indices;
  for (std::size_t axis = 0; axis < coordinates.size(); ++axis) {
    const Interval ends = raster.ends(axis);
    const auto n_cells = static_cast<double>(raster.shape()[axis]);
    const Enclosure place = product(sum(coordinates[axis], {.value = Interval::point(ends.low)}, -1),
                                    {.value = Interval::point(n_cells / ends.width())});
    const auto index_at = [&](double cells) { return std::clamp(std::floor(cells), 0., n_cells - 1); };
    indices = sum(indices, stepped(place, {index_at(place.value.low), index_at(place.value.high)}), 1);
  }
  indices.value = is_constant(indices) ? Interval::point(at_centre) : raster.range();
  return indices;
}

Enclosure enclose_series(const TimeSeries &series, const Enclosure &time) {
  const auto [value, slope] = series.bounds(time.value);
  if (value.width() == 0)
    return constant(value.low);
  Enclosure result = composed({value, slope, 0}, time);
  result.jumps = result.jumps || series.holds() || series.repeats();
  return result;
}

} // namespace holistic
