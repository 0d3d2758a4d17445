#include "problem/scales.h"

#include "data/features/places_of_features.h"
#include "formulas/calculus.h"
#include "problem/couplings.h"
#include "support/dense.h"

#include <numbers>

namespace holistic {

namespace {

/// A formula's value where the fields are uniform, or zero if it has none.
double value_for(const Formula &formula, const std::vector<double> &fields, const Position &place) {
  const auto value = [&](const Symbol &symbol) -> Formula {
    if (symbol.kind == Symbol::Kind::field)
      return total(symbol.orders) == 0 ? fields[symbol.index] : 0;
    return symbol.kind == Symbol::Kind::coordinate && symbol.index < place.size() ? place[symbol.index] : 0;
  };
  const double found = substituted(formula, value).number().value_or(0);
  return std::isfinite(found) ? found : 0;
}

/// The largest real part of an eigenvalue, from the growth of a high power of I + εA.
double growth_rate_of(const Eigen::MatrixXd &rates) {
  const double size = rates.cwiseAbs().maxCoeff();
  if (rates.size() == 1 || size == 0)
    return rates(0, 0);
  const double step = 1e-6 / size;
  Eigen::MatrixXd power = Eigen::MatrixXd::Identity(rates.rows(), rates.cols()) + step * rates;
  double logarithm = 0;
  for (int i = 1; i <= 44; ++i) {
    power = power.lazyProduct(power).eval();
    const double largest = power.cwiseAbs().maxCoeff();
    power /= largest;
    logarithm += std::ldexp(std::log(largest), -i);
  }
  return logarithm / step;
}

/// The equations, linearised about uniform fields at one place.
class Linearised {
public:
  Linearised(const Problem &problem, const std::vector<Coupling> &couplings,
             const std::vector<double> &fields, const Position &place)
      : n_fields(static_cast<Eigen::Index>(fields.size())), couplings(couplings) {
    const std::vector<Formula> &capacities = problem.system.capacities;
    for (const Coupling &coupling : couplings) {
      const double capacity = capacities.empty() ? 1 : value_for(capacities[coupling.field], fields, place);
      values.push_back(coupling.wall || capacity == 0 ? 0
                                                      : value_for(coupling.value, fields, place) / capacity);
    }
  }

  double own(std::size_t field, const Orders &orders) const {
    double sum = 0;
    for (std::size_t i = 0; i < values.size(); ++i)
      sum += couplings[i].field == field && couplings[i].of == Symbol::field(field, orders) ? values[i] : 0;
    return sum;
  }

  /// The least in any direction that has a part along the axis, as where heat follows lines of force.
  double least_diffusivity(std::size_t field, std::size_t axis) const {
    double least = own(field, along(axis, 2));
    for (std::size_t other = 0; other < max_dimension; ++other)
      if (const double across = own(field, along(other, 2)); other != axis && across > 0)
        least -= std::pow(own(field, along(axis) + along(other)) / 2, 2) / across;
    return std::max(least, 0.);
  }

  /// Of a wave along an axis. Odd derivatives only move it.
  double growth_rate(std::size_t axis, double wavenumber) const {
    Eigen::MatrixXd rates = Eigen::MatrixXd::Zero(n_fields, n_fields);
    for (std::size_t i = 0; i < values.size(); ++i)
      if (const int order = couplings[i].order(); order % 2 == 0 && couplings[i].of.orders[axis] == order)
        rates(static_cast<Eigen::Index>(couplings[i].field),
              static_cast<Eigen::Index>(couplings[i].of.index)) +=
            values[i] * std::pow(-wavenumber * wavenumber, order / 2);
    return growth_rate_of(rates);
  }

private:
  Eigen::Index n_fields;
  const std::vector<Coupling> &couplings;
  std::vector<double> values;
};

/// The middle of the ranges comes first, and their two ends next.
std::vector<double> state_within(const std::vector<Interval> &ranges, std::size_t index) {
  std::vector<double> fields;
  for (const Interval range : ranges) {
    const double turn = std::sqrt(2. + 3 * static_cast<double>(fields.size())) * static_cast<double>(index);
    fields.push_back(
        std::lerp(range.low, range.high, index < 3 ? std::array{0.5, 0., 1.}[index] : std::fmod(turn, 1.)));
  }
  return fields;
}

Position place_within(const std::vector<Axis> &axes, std::size_t index) {
  constexpr std::array steps{0.819173, 0.671044, 0.549700};
  Position place{};
  for (std::size_t a = 0; a < axes.size(); ++a)
    place[a] =
        std::lerp(axes[a].low, axes[a].high, std::fmod(0.4 + static_cast<double>(index) * steps[a], 1.));
  return place;
}

double pattern_length(const Linearised &rest, const Problem &problem, std::size_t axis) {
  constexpr int n_waves = 48;
  // A wave that grows by less stays as small as it starts.
  const double least = std::max(rest.growth_rate(axis, 0), 0.) + 2 / problem.end_time;
  const double longest = std::numbers::pi / (problem.axes[axis].high - problem.axes[axis].low);
  std::array<double, n_waves> rates{};
  for (int i = 0; double &rate : rates)
    rate = rest.growth_rate(axis, longest * std::exp2(i++ / 3.));
  const auto fastest = std::ranges::max_element(rates);
  // If the shortest waves grow as well, no grid would do.
  if (*fastest < least || rates.back() > 0)
    return infinity;
  return 1 / (longest * std::exp2(static_cast<double>(fastest - rates.begin()) / 3));
}

Scales scales_at(const Problem &problem, const std::vector<Coupling> &couplings,
                 const std::vector<Interval> &ranges, const Position &place) {
  const bool has_high_order =
      std::ranges::any_of(couplings, [](const Coupling &one) { return one.order() > 2; });
  const bool makes_fronts = !is_linear(problem);
  // A diffusivity may vanish at the ends of a range, which says nothing of the width of a front.
  const Linearised middle(problem, couplings, state_within(ranges, 0), place);
  Scales found;
  found.of_jump.assign(ranges.size(), {infinity, infinity, infinity});
  for (std::size_t index = 0; index < (makes_fronts ? 12 : 1); ++index) {
    const std::vector<double> fields = state_within(ranges, index);
    const Linearised rest(problem, couplings, fields, place);
    const double growth = makes_fronts ? rest.growth_rate(0, 0) : 0;
    for (std::size_t axis = 0; axis < problem.axes.size(); ++axis) {
      if (index == 0 && (fields.size() > 1 || has_high_order))
        found.of_pattern[axis] = pattern_length(middle, problem, axis);
      const double speed =
          problem.system.capacities.empty() ? value_for(speed_along(problem, axis), fields, place) : 0;
      for (std::size_t field = 0; field < fields.size(); ++field) {
        if (const double diffusivity = middle.own(field, along(axis, 2));
            diffusivity > 0 && growth * problem.end_time > 1)
          found.of_growth[axis] = std::min(found.of_growth[axis], std::sqrt(diffusivity / growth));
        if (const double least = rest.least_diffusivity(field, axis); !has_high_order)
          found.of_jump[field][axis] =
              std::min({found.of_jump[field][axis], std::sqrt(least * problem.frame_interval),
                        speed > 0 ? 2 * least / speed : infinity});
      }
    }
  }
  return found;
}

} // namespace

// Where the coefficients vary, it takes the median over some places.
Scales scales_of(const Problem &problem, const std::vector<Interval> &ranges) {
  const std::vector<Coupling> couplings = couplings_of(problem);
  const bool varies =
      !problem.system.capacities.empty() ||
      std::ranges::any_of(couplings, [](const Coupling &one) { return one.value.depends_on_position(); });
  std::vector<Scales> all;
  while (all.size() < (varies ? 7 : 1))
    all.push_back(scales_at(problem, couplings, ranges, place_within(problem.axes, all.size())));
  const auto median = [&](const auto &lengths_of) {
    Position typical{};
    for (std::size_t axis = 0; axis < max_dimension; ++axis) {
      std::vector<double> lengths(all.size());
      std::ranges::transform(all, lengths.begin(), [&](const Scales &one) { return lengths_of(one)[axis]; });
      std::ranges::sort(lengths);
      typical[axis] = lengths[lengths.size() / 2];
    }
    return typical;
  };
  Scales typical{median(std::mem_fn(&Scales::of_growth)), median(std::mem_fn(&Scales::of_pattern))};
  for (std::size_t field = 0; field < ranges.size(); ++field)
    typical.of_jump.push_back(median([field](const Scales &one) { return one.of_jump[field]; }));
  return typical;
}

std::vector<Interval> ranges_with_seeds(const Problem &problem) {
  std::vector<Interval> ranges = problem.typical_ranges();
  for (std::size_t field = 0; field < problem.initial.size(); ++field) {
    Interval sum;
    for (const PlaneWave &wave : problem.initial[field].waves)
      sum = sum + (wave.wavevector == Position{} ? Interval::point(coefficient_of(wave, 0).real())
                                                 : Interval::between(-wave.amplitude, wave.amplitude));
    Interval peaks;
    for (const Data::Product &product : problem.initial[field].products)
      if (const Expression *formula = product.profile->expression())
        peaks = peaks + product.factor(0) * attained_range(*formula, problem.axes);
    if (peaks.width() > 0)
      ranges[field] = hull(ranges[field], sum + peaks);
  }
  return ranges;
}

double time_to_settle(const Problem &problem) {
  const std::vector<Coupling> couplings = couplings_of(problem);
  const std::vector<double> fields = state_within(problem.typical_ranges(), 0);
  std::vector<double> times;
  for (std::size_t index = 0; index < 15; ++index) {
    const Linearised rest(problem, couplings, fields, place_within(problem.axes, index));
    double longest = 0;
    for (std::size_t field = 0; field < fields.size(); ++field)
      for (std::size_t a = 0; a < problem.axes.size(); ++a) {
        const double square = std::pow(problem.axes[a].high - problem.axes[a].low, 2);
        const double rate = std::abs(rest.own(field, along(a, 2))) / square +
                            std::abs(rest.own(field, along(a, 4))) / square / square;
        longest = rate > 0 ? std::max(longest, 1 / rate) : longest;
      }
    if (std::isnormal(longest))
      times.push_back(longest);
  }
  std::ranges::sort(times);
  return 100 * (times.empty() ? 1 : times[times.size() / 2]);
}

bool is_linear(const Problem &problem) {
  const auto is_plain = [](const Formula &formula) { return degree(formula).value_or(2) <= 1; };
  return is_plain(problem.system.forcing_factor) &&
         std::ranges::all_of(problem.walls, is_plain, &Wall::datum) &&
         std::ranges::all_of(problem.system.equations, [&](const FieldEquation &equation) {
           return std::ranges::all_of(equation.terms, is_plain, &RateTerm::value);
         });
}

bool starts_rough(const Problem &problem, std::size_t axis) {
  return std::ranges::any_of(problem.initial, [&](Data field) {
    field.expand_short_waves(problem.axes);
    return std::ranges::any_of(field.products, [&](const Data::Product &product) {
      return product.roughness(problem.axes, 0).value_or(Roughness{})[axis] > resolved_radians;
    });
  });
}

double reach_of_narrow_sources(const Problem &problem, std::size_t field) {
  constexpr int n_times = 1024;
  double reach = 0;
  for (const Data load = problem.load(field); const Data::Product &product : load.products)
    if (const Expression *formula = product.profile->expression();
        formula && product.profile->is_steady() && product.roughness(problem.axes, 0) &&
        !is_widespread(*product.profile, problem.axes)) {
      double sum = 0;
      for (int i = 0; i < n_times; ++i)
        sum += std::abs(product.factor(problem.end_time * (i + 0.5) / n_times));
      reach += attained_range(*formula, problem.axes).magnitude() * sum * problem.end_time / n_times;
    }
  return std::isfinite(reach) ? reach : 0;
}

// Two fields that carry each other count by the geometric mean of their factors, which has no units of
// theirs.
Formula speed_along(const Problem &problem, std::size_t axis) {
  std::vector<Coupling> flows = couplings_of(problem);
  std::erase_if(flows, [&](const Coupling &one) { return one.wall || one.of.orders != along(axis); });
  Formula own, mutual;
  for (const Coupling &flow : flows) {
    if (flow.is_own())
      own =
          own.is_zero() ? Formula("abs", {flow.value}) : Formula("max", {own, Formula("abs", {flow.value})});
    for (const Coupling &back : flows)
      if (flow.field < back.field && flow.of.index == back.field && back.of.index == flow.field)
        mutual = mutual + Formula("sqrt", {Formula("abs", {flow.value * back.value})});
  }
  return own + mutual;
}

bool is_carried(const Problem &problem) {
  for (std::size_t axis = 0; axis < problem.axes.size(); ++axis)
    if (!speed_along(problem, axis).is_zero())
      return true;
  return false;
}

} // namespace holistic
