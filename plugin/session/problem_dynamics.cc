#include "session/problem_dynamics.h"

#include "compatibility/format.h"
#include "formulas/calculus.h"
#include "problem/couplings.h"
#include "stepping/failure_cause.h"
#include "tensor/box_scheme.h"

#include <algorithm>
#include <cmath>

namespace holistic {

namespace {

/// Where in a field's range its typical values lie. The ends are left out, as the slope of √u is infinite at
/// 0.
constexpr std::array typical_shares{0.25, 0.75};

RateTraits::Noise noise_of(const Problem &problem, const Construction &construction, const Scheme &scheme) {
  const std::vector<NoiseParameters> noises = problem.noises();
  const double step = std::ranges::min(noises, {}, &NoiseParameters::step).step;
  const SubgridMemory *memory = scheme.offers().memory;
  const StateShape shape = scheme.shape();
  double volume = 1 / static_cast<double>(shape.per_point);
  for (const Axis &axis : shape.grid.axes)
    volume *= axis.spacing();
  RateTraits::Noise noise{step, memory ? memory->noise_tick().value_or(step) : step,
                          problem.noise_intensity(typical_shares) / volume};
  if (!problem.multiplies_forcing())
    return noise;
  noise.has_forced_reaction = std::ranges::any_of(problem.forcing, [](const Data &forcing) {
    return !forcing.waves.empty() || !forcing.products.empty();
  });
  const auto is_ito = [](const NoiseParameters &one) { return one.calculus == Calculus::ito; };
  if (std::ranges::none_of(noises, is_ito))
    return noise;
  noise.has_both_kinds = !std::ranges::all_of(noises, is_ito);
  noise.make_quiet = [&problem, &construction, memory, is_ito]() -> std::unique_ptr<OdeSystem> {
    Problem quiet = problem;
    for (Data &forcing : quiet.forcing)
      std::erase_if(forcing.noises, is_ito);
    std::unique_ptr<Scheme> made = construction.make(quiet);
    if (memory)
      made->offers().memory->return_to({memory->start().time});
    return made;
  };
  return noise;
}

bool has_reaction(const Problem &problem) {
  return problem.multiplies_forcing() ||
         std::ranges::any_of(problem.system.equations,
                             [](const FieldEquation &equation) { return !equation.reaction().is_given(); }) ||
         std::ranges::any_of(problem.walls, [](const Wall &wall) { return !wall.datum.is_given(); });
}

std::optional<std::string> fault_in_data(const Problem &problem, double from, double to) {
  const Grid grid(problem.axes, Form::grid_value, problem.communicator);
  const auto fault_of = [&](const std::string &subject, const Data &source, const Grid &points) {
    const auto size_at = [&](double t) { return largest_of(averages_of(source, points, t), points); };
    return source.empty() ? std::nullopt : fault_in(subject, size_at, from, to, grid.dimension());
  };
  for (const Wall &wall : problem.walls) {
    const Formula datum = wall.on_it(wall.datum, problem.axes);
    const Grid face(grid.axes, grid.form, grid.communicator, wall.part_of(grid.owned, grid.axes));
    for (const Formula &part : datum.is_given() ? std::vector{datum} : given_parts(datum))
      if (auto fault =
              fault_of("The datum " + wall.key, {.products = {{formula_profile(part.expression())}}}, face))
        return fault;
    if (auto fault = fault_of("The datum " + wall.key, wall.shift, face))
      return fault;
  }
  for (std::size_t field = 0; field < problem.n_fields(); ++field) {
    if (auto fault = fault_of("The forcing", problem.all_forcing(field), grid))
      return fault;
    for (const RateTerm &term : problem.system.equations[field].terms)
      for (const Formula &part : given_parts(term.value))
        if (auto fault = fault_of("A coefficient in the equation", formula_data(part.expression()), grid))
          return fault;
  }
  return std::nullopt;
}

/// With one field at a value, and the others in the middle of their ranges.
double value_at(const Formula &formula, const Problem &problem, const std::vector<Interval> &ranges,
                std::size_t field, double value) {
  std::vector<double> fields(ranges.size());
  std::ranges::transform(ranges, fields.begin(), &Interval::middle);
  fields[field] = value;
  return value_at_rest(formula, fields, problem.axes);
}

// It must be superlinear and outwards, both here and far beyond. An unstable wave has both signs, and a true
// blow-up has one.
bool runs_away(const std::function<double(double)> &reaction, Interval values, double elapsed) {
  const double largest = values.high >= -values.low ? values.high : values.low;
  return reaction(largest) / largest * elapsed > 1e3 &&
         !(reaction(1e3 * largest) / reaction(largest) < 1e4) && values.width() < 1.5 * std::abs(largest);
}

std::string advice_on_grid(const Problem &problem, double reynolds, double limit, bool has_fixed_step) {
  const std::vector<Axis> &axes = problem.axes;
  if (reynolds > limit)
    return fmt::format(
        "The cell Reynolds number reached {:.3g}, and this scheme bears {:.3g}: about {} elements "
        "would do{}{}.",
        reynolds, limit, describe_elements(axes, 1.5 * reynolds / limit),
        problem.is_forced() ? " for the flow so far" : "",
        has_fixed_step ? ", with a step that is stable for them" : "");
  const double most = std::pow(100., 1 / static_cast<double>(axes.size()));
  return fmt::format(
      "The data are finite, so the grid is probably too coarse for this scheme: try {} elements{}.",
      describe_elements(axes, std::max(2., std::min(std::ceil(reynolds / 2), std::round(most)))),
      has_fixed_step ? " and time.step: auto" : "");
}

bool reaction_runs_away(const Problem &problem, const std::vector<Interval> &ranges, double elapsed) {
  for (std::size_t field = 0; field < ranges.size(); ++field) {
    const Formula reaction = problem.system.equations[field].reaction();
    if (runs_away([&](double value) { return value_at(reaction, problem, ranges, field, value); },
                  ranges[field], elapsed))
      return true;
  }
  return false;
}

std::optional<std::string> fault_in_state(const Problem &problem, Scheme &scheme, double t,
                                          std::span<const double> u) {
  const std::vector<Interval> ranges = scheme.ranges(t, u);
  if (scheme.offers().basis && reaction_runs_away(problem, ranges, t))
    return "The reaction is driving the field to infinity. If the equation should keep it from that, the "
           "closure has "
           "overshot at a front that is thinner than an element: use more elements, or scheme.type: lattice.";
  try {
    scheme.diagnose(t, u);
  } catch (const RunError &) {
    return "Diffusion runs backwards there, so the equation has no solution. If the data should keep the "
           "diffusivity "
           "from that, the scheme has overshot at a front: use more elements, scheme.width: 1, or on a line "
           "the series with its shock_blend.";
  }
  const std::vector<Interval> typical = problem.typical_ranges();
  for (std::size_t field = 0; field < ranges.size(); ++field)
    for (const double share : {-0.05, 1.05}) {
      const Interval values = hull(ranges[field], typical[field]);
      const double value = std::lerp(values.low, values.high, share);
      for (const FieldEquation &equation : problem.system.equations)
        for (const RateTerm &term : equation.terms)
          // A polynomial is not finite only once it has overflowed.
          if (!degree(term.value) && std::isnan(value_at(term.value, problem, ranges, field, value)))
            return fmt::format(
                "A term of the equation is undefined at {0} = {1:.3g}, just beyond the values so far. If {0} "
                "should not get there, the scheme has overshot: use more elements, or guard the term, as in "
                "sqrt(max({0}, 0)).",
                problem.system.fields[field], value);
    }
  return std::nullopt;
}

} // namespace

Dynamics dynamics_of(const Problem &problem, const Construction &construction, Scheme &scheme) {
  std::vector<Variation> variations = problem.variations();
  RateTraits traits{.is_autonomous = variations.empty() && !problem.is_stochastic(),
                    .is_steady = problem.is_steady,
                    .forcing_rate = Schedule(variations).steady_rate(),
                    .stiff_part_varies = stiff_part_varies(couplings_of(problem), problem.axes),
                    .may_grow = has_reaction(problem),
                    .spacing = problem.axes.front().spacing()};
  if (problem.is_stochastic())
    traits.noise = noise_of(problem, construction, scheme);
  scheme.describe(traits);
  // A basis may have overshot into values from which the reaction runs away, so it cannot tell a true
  // blow-up.
  const auto blows_up = [&](double t, std::span<const double> u, double elapsed) {
    return !scheme.offers().basis && reaction_runs_away(problem, scheme.ranges(t, u), elapsed);
  };
  return {scheme,
          std::move(traits),
          std::move(variations),
          std::bind_front(fault_in_data, std::cref(problem)),
          std::bind_front(fault_in_state, std::cref(problem), std::ref(scheme)),
          blows_up,
          std::bind_front(advice_on_grid, std::cref(problem))};
}

} // namespace holistic
