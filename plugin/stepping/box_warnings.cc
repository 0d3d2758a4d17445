#include "stepping/box_warnings.h"

#include "compatibility/format.h"
#include "formulas/calculus.h"
#include "schemes/couplings.h"
#include "schemes/tensor/subgrid_diffusion.h"
#include "stepping/failure_cause.h"
#include "stepping/periodicity.h"

#include <algorithm>
#include <cmath>
#include <numbers>

namespace holistic {

namespace {

/// Each axis is followed along one line, which avoids simple fractions of the others.
std::optional<std::string> not_periodic(const std::string &subject, const BoxSource &source,
                                        const std::vector<Axis> &axes) {
  for (std::size_t axis = 0; axis < axes.size(); ++axis) {
    const auto along_line = [&](std::span<const double> places, std::span<double> values) {
      SamplePoints points{axes};
      for (std::size_t a = 0; a < axes.size(); ++a) {
        points.axes[a].n_elements = 1;
        points.fractions[a] = {0.382 + 0.09 * static_cast<double>(a)};
      }
      points.fractions[axis].clear();
      for (const double place : places)
        points.fractions[axis].push_back((place - axes[axis].low) / (axes[axis].high - axes[axis].low));
      Block line(elements_of(points.axes), points.phases());
      source.sample(points, 0, line);
      std::ranges::copy(line.values(), values.begin());
    };
    if (auto warning = periodicity_warning(subject, along_line, axes, axis))
      return warning;
  }
  return std::nullopt;
}

double radians_of(BoxSource source, const BoxProblem &problem, double end) {
  source.expand_short_waves(problem.axes);
  std::optional<Roughness> worst;
  for (const BoxSource::Product &product : source.products)
    worst = worse(worst, product.roughness(problem.axes, end));
  return std::ranges::max(worst.value_or(Roughness{}));
}

/// Whether a profile is so fine that other grids miss it too, and SubgridDiffusion cannot give its response.
bool has_lost_response(const BoxProblem &problem, std::size_t field, const std::vector<Coupling> &couplings) {
  const bool is_plain = has_plain_diffusion(field, couplings, RestState(problem));
  return std::ranges::any_of(problem.load(field).products, [&](const BoxSource::Product &product) {
    const double radians =
        std::ranges::max(product.roughness(problem.axes, problem.end_time).value_or(Roughness{}));
    return radians > hidden_radians &&
           (!is_plain || gauss_points_for(radians / 2) > most_moments(problem.axes.size())) &&
           is_widespread(*product.profile, problem.axes);
  });
}

/// A given flux has a subgrid field up to some fineness, and a coefficient has none.
bool is_too_fine(const Wall &wall, const BoxProblem &problem) {
  const auto radians_in = [&](const Formula &part) {
    return std::ranges::max(problem.roughness(part).value_or(Roughness{}));
  };
  const auto [given, rest] = given_and_rest(wall.on_it(wall.datum, problem.axes));
  return radians_in(rest) > hidden_radians ||
         gauss_points_for(radians_in(given) / 2) > most_moments(problem.axes.size());
}

/// The subgrid field along the slow axis outlives that along the fast one, and SubgridDiffusion then stops
/// diffusing it along the latter.
bool has_thin_elements(const BoxProblem &problem, std::size_t field, const std::vector<Coupling> &couplings) {
  const RestState rest(problem);
  std::vector<double> rates;
  for (const Coupling &coupling : couplings)
    for (std::size_t axis = 0; axis < problem.axes.size(); ++axis)
      if (coupling.field == field && coupling.is_own(axis, 2))
        rates.push_back(rest.value_of(coupling.value) / std::pow(problem.axes[axis].spacing(), 2));
  if (!has_plain_diffusion(field, couplings, rest) ||
      !(std::ranges::max(rates) > 12 * std::ranges::min(rates)))
    return false;
  return radians_of({.products = problem.initial[field].products}, problem, 0) > 0 ||
         radians_of({.products = problem.load(field).products}, problem, problem.end_time) > 0 ||
         std::ranges::any_of(problem.walls, [&](const Wall &wall) {
           return wall.field == field && problem.starts_with_jump(wall, rest.ranges[field]);
         });
}

void warn_of_field(const BoxProblem &problem, std::size_t field, const std::vector<Coupling> &couplings,
                   std::vector<std::string> &slips) {
  const std::string &name = problem.system.fields[field];
  const BoxSource load = problem.load(field);
  std::ranges::move(periodicity_warnings(problem, field), std::back_inserter(slips));

  if (!diffuses(field, couplings, problem.axes.size()) &&
      std::max(radians_of(problem.initial[field], problem, 0), radians_of(load, problem, problem.end_time)) >
          0)
    slips.push_back(fmt::format(
        "{} has no diffusion along some axis, so it has no subgrid field. Its initial field or its "
        "forcing has a jump or a feature that the grid does not resolve, and that is lost",
        name));
  else if (has_lost_response(problem, field, couplings))
    slips.push_back(fmt::format("forcing: the subgrid field of {} is left out for a profile as fine as this; "
                                "use more elements, or give it as waves",
                                name));
  if (has_thin_elements(problem, field, couplings))
    slips.push_back(fmt::format(
        "{} diffuses across an element over 12 times sooner along one axis than along another. The "
        "subgrid field of a jump or a peak may then be wrong by several percent; make the elements more "
        "nearly square",
        name));
  if (!problem.system.forcing_factor.number() &&
      radians_of(problem.forcing[field], problem, problem.end_time) > radians_of_jump)
    slips.emplace_back(
        "forcing: it is finer than the grid, and with a forcing_factor that varies only its averages "
        "count; use more elements");

  const auto is_hidden = [&](const RateTerm &term) {
    const double radians = std::ranges::max(problem.roughness(term.value).value_or(Roughness{}));
    return radians > (term.order() > 1 ? std::numbers::pi : hidden_radians);
  };
  if (std::ranges::any_of(problem.system.equations[field].terms, is_hidden))
    slips.push_back(
        fmt::format("equation: a coefficient in the rate of {} varies within an element. This scheme leaves "
                    "out what that does to the subgrid field, so the result may be wrong, and its estimated "
                    "error too; scheme.construction: computed is for such media",
                    name));
}

} // namespace

std::vector<std::string> warnings_of(const BoxProblem &problem) {
  std::vector<std::string> slips;
  const std::vector<Coupling> couplings = couplings_of(problem);
  for (std::size_t field = 0; field < problem.n_fields(); ++field)
    warn_of_field(problem, field, couplings, slips);
  for (const Wall &wall : problem.walls)
    if (const std::string slip = wall.key + ": it varies within an element, and only its averages count; the "
                                            "field near that wall may be wrong, and its estimated error too";
        wall.kind != Wall::Kind::value && std::ranges::count(slips, slip) == 0 && is_too_fine(wall, problem))
      slips.push_back(slip);
  std::ranges::move(noise_warnings(problem), std::back_inserter(slips));
  return slips;
}

std::vector<std::string> periodicity_warnings(const BoxProblem &problem, std::size_t field) {
  std::vector<std::string> slips;
  const std::string of_field = problem.n_fields() > 1 ? " " + problem.system.fields[field] : "";
  for (const auto &warning :
       {not_periodic("initial: the field" + of_field, problem.initial[field], problem.axes),
        not_periodic("forcing: the sum of the waves", {.waves = problem.load(field).waves}, problem.axes)})
    if (warning)
      slips.push_back(*warning);
  return slips;
}

std::vector<std::string> noise_warnings(const BoxProblem &problem) {
  std::vector<std::string> slips;
  std::vector<NoiseParameters> noises;
  for (const BoxSource &forcing : problem.forcing)
    noises.insert(noises.end(), forcing.noises.begin(), forcing.noises.end());
  if (!noises.empty() && problem.axes.size() > 1)
    slips.emplace_back(
        "forcing: in two or three dimensions, white noise gives grid values whose variance grows "
        "without bound as the grid is refined; only their averages converge");
  if (!problem.system.forcing_factor.is_given() &&
      std::ranges::count(noises, Calculus::stratonovich, &NoiseParameters::calculus) > 0)
    slips.emplace_back(stratonovich_warning);
  return slips;
}

} // namespace holistic
