#include "tensor/short_waves.h"

#include "formulas/calculus.h"

#include <algorithm>
#include <cmath>
#include <numbers>
#include <utility>

namespace holistic {

namespace {

using Complex = std::complex<double>;

/// The convolution of exp(at) with exp(bt).
Complex convolved(Complex a, Complex b, double t) {
  const Complex gap = (a - b) * t;
  return std::norm(gap) < 1e-6 ? t * std::exp(0.5 * t * (a + b)) * (1. + gap * gap / 24.)
                               : (std::exp(a * t) - std::exp(b * t)) / (a - b);
}

bool fits(const PlaneWave &wave, const std::vector<Axis> &axes) {
  for (std::size_t a = 0; a < axes.size(); ++a)
    if (const double turns = wave.wavevector[a] * (axes[a].high - axes[a].low) / (2 * std::numbers::pi);
        (axes[a].periodic && std::abs(turns - std::round(turns)) > 1e-6) || std::abs(turns) > 1e8)
      return false;
  return true;
}

} // namespace

ShortWaves::ShortWaves(const Problem &problem, const RestState &rest, std::vector<Data> &loads,
                       std::vector<Data> &initial)
    : at_rest(problem.n_fields()), departures(problem.n_fields()) {
  for (std::size_t field = 0; field < problem.n_fields(); ++field) {
    const Formula &rate = problem.system.equations[field].expanded;
    for (const Symbol &symbol : rate.field_symbols()) {
      const Formula slope = partial(rate, symbol);
      const double usual = at_rest[field][symbol] = rest.value_of(slope);
      departures[field][symbol] = symbol.index == field ? slope - usual : slope;
    }
  }
  for (std::size_t field = 0; field < problem.n_fields(); ++field) {
    take(loads[field].waves, field, false, rest);
    if (problem.project && problem.walls.empty())
      take(initial[field].waves, field, true, rest);
  }
  for (auto &row : departures)
    std::erase_if(row, [&](const auto &entry) {
      return entry.second.is_zero() || std::ranges::count(waves, entry.first.index, &Source::field) == 0;
    });
  basis = WaveBasis(vectors);
}

Complex ShortWaves::symbol_at(const Position &k, std::size_t field, std::size_t of, int least_order) const {
  Complex sum;
  for (const auto &[symbol, value] : at_rest[field])
    if (symbol.index == of && total(symbol.orders) >= least_order)
      sum += value * derivative_of_wave(k, symbol.orders);
  return sum;
}

// Diffusion must outweigh growth, both the field's own and what it gets back through the others.
bool ShortWaves::is_damped(const Position &k, std::size_t field) const {
  const std::size_t n = at_rest.size();
  std::vector<double> mutual(n * n);
  for (std::size_t i = 0; i < mutual.size(); ++i)
    mutual[i] = i / n == i % n ? 0 : std::abs(symbol_at(k, i / n, i % n));
  const double diffusion = -symbol_at(k, field, field, 1).real(), decay = -symbol_at(k, field, field).real();
  return diffusion > 0 && 2 * decay > diffusion && decay > 2 * perron_root(mutual);
}

bool ShortWaves::is_better_on_grid(const Position &k, std::size_t field, const RestState &rest) const {
  for (std::size_t axis = 0; axis < rest.axes.size(); ++axis)
    if (std::abs(k[axis]) * rest.axes[axis].spacing() > 0.9 * std::numbers::pi)
      return false;
  std::vector<double> fields = rest.fields;
  for (const double value : {rest.ranges[field].low, rest.ranges[field].high}) {
    fields[field] = value;
    Complex change;
    for (const auto &[symbol, departure] : departures[field])
      if (symbol.index == field)
        change += value_at_rest(departure, fields, rest.axes) * derivative_of_wave(k, symbol.orders);
    if (2 * std::abs(change) > std::abs(symbol_at(k, field, field)))
      return true;
  }
  return false;
}

void ShortWaves::take(std::vector<PlaneWave> &from, std::size_t field, bool is_initial,
                      const RestState &rest) {
  for (const PlaneWave &wave : std::exchange(from, {})) {
    if (!is_short(wave, rest.axes) || !fits(wave, rest.axes) || !is_damped(wave.wavevector, field) ||
        is_better_on_grid(wave.wavevector, field, rest)) {
      from.push_back(wave);
      continue;
    }
    waves.push_back({field, wave, is_initial});
    vectors.push_back(wave.wavevector);
    rates.emplace_back();
    for (std::size_t other = 0; other < at_rest.size(); ++other) {
      // A field that is driven, and would grow at rest, is taken to do no more than add up.
      const Complex rate = symbol_at(wave.wavevector, other, other);
      rates.back().emplace_back(std::min(rate.real(), 0.), rate.imag());
    }
  }
}

bool ShortWaves::only_carries(std::size_t field) const {
  // Where a response lags its forcing, a change of speed alters its size too.
  constexpr double most_lag = 0.1;
  for (std::size_t w = 0; w < waves.size(); ++w)
    if (const Complex rate = rates[w][field] - Complex(0, waves[w].wave.frequency);
        waves[w].field == field && !waves[w].is_initial && std::abs(rate.imag()) > -most_lag * rate.real())
      return false;
  const auto where_flat = [](const Symbol &symbol) { return total(symbol.orders) > 0 ? 0 : Formula(symbol); };
  return std::ranges::all_of(departures[field], [&](const auto &entry) {
    const auto &[through, departure] = entry;
    const bool is_speed = total(through.orders) == 1 && departure.order() == 0;
    const bool is_its_slope = total(through.orders) == 0 && substituted(departure, where_flat).is_zero();
    return through.index == field && (is_speed || is_its_slope);
  });
}

std::vector<ShortWaves::Part> ShortWaves::parts(const Symbol &symbol) const {
  std::vector<Part> all;
  if (std::ranges::count(waves, symbol.index, &Source::field) > 0)
    all.push_back({1, {symbol}});
  for (const auto &[through, departure] : departures[symbol.index]) {
    all.push_back({departure, {symbol, through}});
    // Its slope is the smaller part, but u u_x would not be (u²/2)_x without it.
    for (std::size_t axis = 0; axis < max_dimension; ++axis)
      if (symbol.orders == along(axis) && departure.order() == 0 && !derivative(departure, axis).is_zero())
        all.push_back({derivative(departure, axis), {Symbol::field(symbol.index), through}});
  }
  return all;
}

Formula ShortWaves::formula(const Symbol &symbol, bool of_corrections, Inputs &inputs) {
  Formula whole;
  for (const Part &part : parts(symbol)) {
    if (part.sum.through.has_value() != of_corrections)
      continue;
    std::optional<Formula> &input = latest[part.sum].input;
    if (!input)
      input = inputs.add([this, sum = part.sum](double t, const SamplePoints &points, Block &values) {
        basis.sum(coefficients(sum, t), points, values);
      });
    whole = whole + part.factor * *input;
  }
  return whole;
}

std::span<const Complex> ShortWaves::coefficients(const Sum &sum, double t) {
  Latest &known = latest[sum];
  if (std::exchange(known.time, t) == t)
    return known.coefficients;
  known.coefficients.assign(waves.size(), 0);
  for (std::size_t w = 0; w < waves.size(); ++w) {
    const auto &[field, wave, is_initial] = waves[w];
    if (field != sum.through.value_or(sum.of).index)
      continue;
    const Complex turn(0, wave.frequency), own = rates[w][field], next = rates[w][sum.of.index];
    Complex memory;
    if (!sum.through)
      memory = is_initial ? std::exp(own * t) : convolved(turn, own, t);
    else
      memory = derivative_of_wave(wave.wavevector, sum.through->orders) *
               (is_initial ? convolved(own, next, t)
                           : (convolved(turn, next, t) - convolved(own, next, t)) / (turn - own));
    known.coefficients[w] =
        coefficient_of(wave, 0) * memory * derivative_of_wave(wave.wavevector, sum.of.orders);
  }
  return known.coefficients;
}

} // namespace holistic
