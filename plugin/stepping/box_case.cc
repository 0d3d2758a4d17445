#include "stepping/box_case.h"

#include "compatibility/format.h"
#include "forcing/survey.h"
#include "grid/huge_pages.h"
#include "schemes/couplings.h"
#include "schemes/diagnostics.h"
#include "schemes/tensor/load.h"
#include "stepping/box_warnings.h"
#include "stepping/failure_cause.h"

#include <holistic/errors.h>

#include <algorithm>
#include <cmath>
#include <iterator>
#include <utility>

namespace holistic {

namespace {

std::vector<NoiseParameters> noises_of(const BoxProblem &problem) {
  std::vector<NoiseParameters> all;
  for (const BoxSource &source : problem.forcing)
    std::ranges::copy(source.noises, std::back_inserter(all));
  return all;
}

/// Its averages with the hat function where it is rough, and elsewhere its values.
std::vector<double> averages_of(BoxSource source, const Grid &grid, double t) {
  source.noises.clear();
  Block values(grid.owned);
  std::ranges::fill(values.values(), 0.);
  Load(std::move(source), grid, {1}, t, Box()).add(t, values);
  return {values.values().begin(), values.values().end()};
}

} // namespace

BoxCase::BoxCase(BoxProblem given, BoxSchemeMaker make)
    : Case({given.axes, given.communicator, !std::ranges::all_of(given.forcing, &BoxSource::empty),
            !noises_of(given).empty()}),
      problem(std::move(given)), make(std::move(make)) {}

std::unique_ptr<Scheme> BoxCase::start(double /*t*/, std::vector<double> &u) const {
  std::unique_ptr<BoxScheme> scheme = make(problem);
  u = zeros_on_huge_pages(scheme->shape().size());
  scheme->initialize(u);
  return scheme;
}

std::shared_ptr<const Case> BoxCase::companion(const std::vector<Axis> &axes) const {
  BoxProblem other = problem;
  other.axes = axes;
  other.avoids_sampling = other.project = true;
  return box_case(std::move(other), make);
}

std::vector<double> BoxCase::initial_frame(const Grid &grid, double t) const {
  std::vector<double> frame;
  frame.reserve(problem.n_fields() * grid.owned.size());
  for (const BoxSource &field : problem.initial) {
    const Block values = field.sample(grid, t);
    frame.insert(frame.end(), values.values().begin(), values.values().end());
  }
  return frame;
}

std::vector<Interval> BoxCase::initial_ranges(const Grid &grid, double t) const {
  std::vector<Interval> ranges;
  for (const BoxSource &field : problem.initial) {
    const Block samples = field.sample(grid, t);
    ranges.push_back(
        without_spikes(finite_range({samples.values().begin(), samples.values().end()}, grid.communicator),
                       finite_range(averages_of(field, grid, t), grid.communicator)));
  }
  return ranges;
}

std::vector<Variation> BoxCase::variations() const {
  std::vector<Variation> all;
  const auto add_coefficients = [&](const Formula &formula) {
    for (const Formula &part : given_parts(formula))
      if (part.depends_on_time())
        std::ranges::move(variations_on_box(part.expression(), problem.axes), std::back_inserter(all));
  };
  for (std::size_t field = 0; field < problem.n_fields(); ++field) {
    std::ranges::move(with_forcing(field).variations(problem.axes), std::back_inserter(all));
    for (const RateTerm &term : problem.system.equations[field].terms)
      add_coefficients(term.value);
  }
  add_coefficients(problem.system.forcing_factor);
  for (const Wall &wall : problem.walls) {
    add_coefficients(wall.on_it(wall.datum, problem.axes));
    std::ranges::move(wall.shift.variations(problem.axes), std::back_inserter(all));
  }
  return all;
}

RateTraits BoxCase::traits(const WatchedSystem &scheme) const {
  const std::vector<Variation> changes = variations();
  RateTraits traits{.is_autonomous = changes.empty() && !facts.is_stochastic,
                    .forcing_rate = Schedule(changes).steady_rate(),
                    .stiff_part_varies = stiff_part_varies(couplings_of(problem), problem.axes)};
  const std::vector<NoiseParameters> noises = noises_of(problem);
  if (noises.empty())
    return traits;
  traits.noise = {noises.front().step, noises.front().step,
                  problem.noise_intensity(noise_shares) / volume_of_unknown(scheme.shape())};
  if (problem.system.forcing_factor.is_given())
    return traits;
  traits.noise->has_forced_reaction = std::ranges::any_of(problem.forcing, [](const BoxSource &forcing) {
    return !forcing.waves.empty() || !forcing.products.empty();
  });
  BoxProblem quiet = problem;
  std::size_t n_ito = 0;
  for (BoxSource &forcing : quiet.forcing)
    n_ito += std::erase_if(forcing.noises,
                           [](const NoiseParameters &noise) { return noise.calculus == Calculus::ito; });
  if (n_ito > 0) {
    traits.noise->make_quiet = [quiet, make = make]() -> std::unique_ptr<OdeSystem> { return make(quiet); };
    traits.noise->has_both_kinds = n_ito < noises.size();
  }
  return traits;
}

// A formula in both position and time is evaluated anew for each stage.
Case::Cost BoxCase::cost() const {
  auto per_unknown = static_cast<double>(problem.axes.size());
  for (std::size_t field = 0; field < problem.n_fields(); ++field) {
    const BoxSource source = with_forcing(field);
    per_unknown += static_cast<double>(source.waves.size()) / 2;
    for (const BoxSource::Product &product : source.products)
      per_unknown += product.profile->is_steady() ? 0.2 : 10 * std::pow(3., problem.axes.size() - 1);
  }
  return {per_unknown, 300};
}

std::vector<std::string> BoxCase::warnings() const {
  return warnings_of(problem);
}

void BoxCase::archive_forcing(Archive & /*archive*/, const Scheme & /*scheme*/) const {}

std::optional<std::string> BoxCase::fault_in_data(double from, double to) const {
  const Grid grid(problem.axes, Form::grid_value, problem.communicator);
  const auto fault_of = [&](const std::string &subject, const BoxSource &source, const Grid &points) {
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
    if (auto fault = fault_of("The forcing", with_forcing(field), grid))
      return fault;
    for (const RateTerm &term : problem.system.equations[field].terms)
      for (const Formula &part : given_parts(term.value))
        if (auto fault = fault_of("A coefficient in the equation", box_source(part.expression()), grid))
          return fault;
  }
  return std::nullopt;
}

double BoxCase::growth_rate(WatchedSystem &scheme, double t, std::span<const double> u) const {
  return scheme.spectral_bounds(t, u).coefficients.growth_rate;
}

bool BoxCase::blows_up_by_reaction(WatchedSystem &scheme, double /*t*/, std::span<const double> u,
                                   double elapsed) const {
  const std::vector<Interval> ranges = ranges_of(scheme, u);
  for (std::size_t field = 0; field < ranges.size(); ++field) {
    const Formula reaction = problem.system.equations[field].reaction();
    if (runs_away([&](double value) { return value_at(reaction, ranges, field, value); }, ranges[field],
                  elapsed))
      return true;
  }
  return false;
}

std::optional<std::string> BoxCase::fault_in_state(WatchedSystem &scheme, double t,
                                                   std::span<const double> u) const {
  try {
    scheme.diagnose(t, u);
  } catch (const RunError &) {
    return "Diffusion runs backwards there, so the equation has no solution. If the data should keep the "
           "diffusivity from that, the scheme has overshot at a front: use more elements, or scheme.width: "
           "1.";
  }
  const std::vector<Interval> ranges = ranges_of(scheme, u);
  const std::vector<Interval> typical = problem.typical_ranges();
  for (std::size_t field = 0; field < ranges.size(); ++field)
    for (const double share : {-0.05, 1.05})
      for (const FieldEquation &equation : problem.system.equations)
        for (const RateTerm &term : equation.terms)
          if (const double value = std::lerp(std::min(ranges[field].low, typical[field].low),
                                             std::max(ranges[field].high, typical[field].high), share);
              std::isnan(value_at(term.value, ranges, field, value)))
            return fmt::format("A term of the equation is undefined at {0} = {1:.3g}, just beyond the "
                               "values so far. If {0} "
                               "should not get there, the scheme has overshot: use more elements, or guard "
                               "the term, as in sqrt(max({0}, 0)).",
                               problem.system.fields[field], value);
  return std::nullopt;
}

BoxSource BoxCase::with_forcing(std::size_t field) const {
  BoxSource source = problem.load(field);
  if (!problem.system.forcing_factor.number())
    source.add(1, problem.forcing[field]);
  return source;
}

std::vector<Interval> BoxCase::ranges_of(WatchedSystem &scheme, std::span<const double> u) const {
  std::vector<Interval> ranges;
  ranges.reserve(problem.n_fields());
  for (std::size_t field = 0; field < problem.n_fields(); ++field)
    ranges.push_back(global_range(scheme.shape().field(field, u), problem.communicator));
  return ranges;
}

double BoxCase::value_at(const Formula &formula, const std::vector<Interval> &ranges, std::size_t field,
                         double value) const {
  std::vector<double> fields(ranges.size());
  std::ranges::transform(ranges, fields.begin(), &Interval::middle);
  fields[field] = value;
  return value_at_rest(formula, fields, problem.axes);
}

std::shared_ptr<const Case> box_case(BoxProblem problem, BoxSchemeMaker make_scheme) {
  return std::make_shared<BoxCase>(std::move(problem), std::move(make_scheme));
}

} // namespace holistic
