#include "tensor/warnings.h"

#include "compatibility/format.h"
#include "data/features/places_of_features.h"
#include "formulas/calculus.h"
#include "problem/couplings.h"
#include "tensor/subgrid_diffusion.h"

#include <algorithm>
#include <cmath>
#include <numbers>

namespace holistic {

namespace {

double radians_of(Data source, const Problem &problem, double end) {
  source.expand_short_waves(problem.axes);
  std::optional<Roughness> worst;
  for (const Data::Product &product : source.products)
    worst = worse(worst, product.roughness(problem.axes, end));
  return std::ranges::max(worst.value_or(Roughness{}));
}

/// Whether a profile is so fine that other grids miss it too, and SubgridDiffusion cannot give its response.
bool has_lost_response(const Problem &problem, std::size_t field, const std::vector<Coupling> &couplings) {
  const bool is_plain = has_plain_diffusion(field, couplings, RestState(problem));
  return std::ranges::any_of(problem.load(field).products, [&](const Data::Product &product) {
    const double radians =
        std::ranges::max(product.roughness(problem.axes, problem.end_time).value_or(Roughness{}));
    return radians > hidden_radians &&
           (!is_plain || gauss_points_for(radians / 2) > most_moments(problem.axes.size())) &&
           is_widespread(*product.profile, problem.axes);
  });
}

/// A given flux has a subgrid field up to some fineness, and a coefficient has none.
bool is_too_fine(const Wall &wall, const Problem &problem) {
  const auto radians_in = [&](const Formula &part) {
    return std::ranges::max(problem.roughness(part).value_or(Roughness{}));
  };
  const auto [given, rest] = given_and_rest(wall.on_it(wall.datum, problem.axes));
  return radians_in(rest) > hidden_radians ||
         gauss_points_for(radians_in(given) / 2) > most_moments(problem.axes.size());
}

/// The subgrid field along the slow axis outlives that along the fast one, and SubgridDiffusion then stops
/// diffusing it along the latter.
bool has_thin_elements(const Problem &problem, std::size_t field, const std::vector<Coupling> &couplings) {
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

void warn_of_field(const Problem &problem, std::size_t field, const std::vector<Coupling> &couplings,
                   std::vector<std::string> &warnings) {
  const std::string &name = problem.system.fields[field];
  const Data load = problem.load(field);

  if (!diffuses(field, couplings, problem.axes.size()) &&
      std::max(radians_of(problem.initial[field], problem, 0), radians_of(load, problem, problem.end_time)) >
          0)
    warnings.push_back(fmt::format(
        "{} has no diffusion along some axis, so it has no subgrid field. Its initial field or its "
        "forcing has a jump or a feature that the grid does not resolve, and that is lost",
        name));
  else if (has_lost_response(problem, field, couplings))
    warnings.push_back(
        fmt::format("forcing: the subgrid field of {} is left out for a profile as fine as this; "
                    "use more elements, or give it as waves",
                    name));
  if (has_thin_elements(problem, field, couplings))
    warnings.push_back(fmt::format(
        "{} diffuses across an element over 12 times sooner along one axis than along another. The "
        "subgrid field of a jump or a peak may then be wrong by several percent; make the elements more "
        "nearly square",
        name));
  if (!problem.system.forcing_factor.number() &&
      radians_of(problem.forcing[field], problem, problem.end_time) > radians_of_jump)
    warnings.emplace_back(
        "forcing: it is finer than the grid, and with a forcing_factor that varies only its averages "
        "count; use more elements");

  if (std::ranges::any_of(problem.system.equations[field].terms,
                          [&](const RateTerm &term) { return is_hidden(term, problem); }))
    warnings.push_back(
        fmt::format("equation: a coefficient in the rate of {} varies within an element. This scheme leaves "
                    "out what that does to the subgrid field, so the result may be wrong, and its estimated "
                    "error too; scheme.construction: computed is for such media",
                    name));
}

class LeastFineness {
public:
  explicit LeastFineness(const Problem &problem) : problem(problem) {}

  /// For what is smooth, the grid must have two points to a wave; and for a layer, one within it.
  void see(Data source, double end) {
    source.expand_short_waves(problem.axes);
    for (const Data::Product &product : source.products) {
      const Roughness radians = product.roughness(problem.axes, end).value_or(Roughness{});
      const Expression *formula = product.profile->expression();
      for (std::size_t axis = 0; formula && axis < problem.axes.size(); ++axis)
        if (radians[axis] != radians_of_jump && std::isfinite(radians[axis]))
          raise(axis, radians[axis] / std::numbers::pi);
        else if (const auto planes = switch_planes(*formula, problem.axes, axis))
          raise(axis, problem.axes[axis].spacing() / thinnest_layer(*planes));
    }
  }

  void see_coefficients(const Formula &formula) {
    for (const Formula &part : given_parts(formula))
      if (part.depends_on_position())
        see({.products = {{formula_profile(part.expression())}}}, problem.end_time);
  }

  /// A diffusivity is only sampled, so the samples must meet its barriers and its channels, of any shape.
  void meet_extremes(const Formula &formula) {
    constexpr std::size_t most_samples = 1 << 22;
    for (const Formula &part : given_parts(formula)) {
      if (!problem.roughness(part))
        continue;
      const Interval whole = attained_range(part.expression(), problem.axes);
      for (;; std::ranges::transform(found, found.begin(), [](double count) { return 2 * count; })) {
        SamplePoints points{problem.axes};
        points.fractions.fill({0.5});
        for (std::size_t axis = 0; axis < points.axes.size(); ++axis)
          points.axes[axis].n_elements *= std::llround(found[axis]);
        if (elements_of(points.axes).size() > most_samples)
          break;
        Block samples(elements_of(points.axes));
        formula_profile(part.expression())->sample(points, 0, samples);
        const auto [least, most] = std::ranges::minmax(samples.values());
        if (!(whole.low >= 0 && (least > 2 * whole.low + 1e-9 * most || most < whole.high / 2)))
          break;
      }
    }
  }

  Position found{1, 1, 1};

private:
  void raise(std::size_t axis, double count) {
    found[axis] = std::max(found[axis], std::ceil(std::min(count, 1e6) - 1e-6));
  }

  const Problem &problem;
};

} // namespace

Position fineness_to_see(const Problem &problem) {
  LeastFineness least(problem);
  const std::vector<Coupling> couplings = couplings_of(problem);
  for (std::size_t field = 0; field < problem.n_fields(); ++field) {
    const bool has_subgrid = diffuses(field, couplings, problem.axes.size());
    if (!has_subgrid)
      least.see(problem.initial[field], 0);
    if (!has_subgrid || has_lost_response(problem, field, couplings))
      least.see({.products = problem.load(field).products}, problem.end_time);
    if (!problem.system.forcing_factor.number() &&
        radians_of(problem.forcing[field], problem, problem.end_time) > radians_of_jump)
      least.see(problem.forcing[field], problem.end_time);
    for (const RateTerm &term : problem.system.equations[field].terms)
      if (is_hidden(term, problem)) {
        least.see_coefficients(term.value);
        least.meet_extremes(term.order() > 1 ? term.value : 0);
      }
  }
  for (const Wall &wall : problem.walls)
    if (wall.kind != Wall::Kind::value && is_too_fine(wall, problem))
      least.see_coefficients(wall.on_it(wall.datum, problem.axes));
  return least.found;
}

bool is_hidden(const RateTerm &term, const Problem &problem) {
  const double radians = std::ranges::max(problem.roughness(term.value).value_or(Roughness{}));
  return radians > (term.order() > 1 ? std::numbers::pi : hidden_radians);
}

std::vector<std::string> unresolved_structure(const Problem &problem) {
  std::vector<std::string> warnings;
  const std::vector<Coupling> couplings = couplings_of(problem);
  for (std::size_t field = 0; field < problem.n_fields(); ++field)
    warn_of_field(problem, field, couplings, warnings);
  for (const Wall &wall : problem.walls)
    if (const std::string warning = wall.key +
                                    ": it varies within an element, and only its averages count; the "
                                    "field near that wall may be wrong, and its estimated error too";
        wall.kind != Wall::Kind::value && std::ranges::count(warnings, warning) == 0 &&
        is_too_fine(wall, problem))
      warnings.push_back(warning);

  return warnings;
}

} // namespace holistic
