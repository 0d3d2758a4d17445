#include "series/model.h"

#include "compatibility/format.h"
#include "data/line/memories.h"
#include "series/derivation/amplitudes.h"
#include "series/lattice_levels.h"

#include <holistic/errors.h>

#include <cmath>

namespace holistic {

namespace {

double reference_diffusivity(const Univariate &diffusivity, const LineProblem &problem,
                             const HolisticOptions &options) {
  if (diffusivity.is_constant())
    return diffusivity(0);
  if (options.reference_diffusivity) {
    if (!(*options.reference_diffusivity > 0) || !std::isfinite(*options.reference_diffusivity))
      throw InputError("reference_diffusivity must be set to a typical, positive value of D(u)");
    return *options.reference_diffusivity;
  }
  const Interval values = problem.initial_range ? diffusivity(*problem.initial_range)
                                                : Interval::point(diffusivity(diffusivity(0) > 0 ? 0 : 1));
  return (std::max(values.low, 0.) + values.high) / 2;
}

} // namespace

Model::Model(LineProblem problem_, std::shared_ptr<const Closure> closure_, const HolisticOptions &options)
    : problem(std::move(problem_)), closure(std::move(closure_)), coupling(options.coupling),
      coefficients(problem.pde), is_the_pde(coupling == 1 && !problem.pde.lattice &&
                                            specification().projection == Projection::whole_element),
      functionals(amplitude_functionals(specification())) {
  if (!(0 <= coupling && coupling <= 1) || (conservative() && coupling != 1))
    throw InputError(
        fmt::format("coupling must be from 0 to 1, and 1 in finite-volume form, not {}", coupling));
  if (options.levels != 1)
    functionals = through_finer_levels(functionals, specification().refinement, options.levels);
  const double spacing = problem.domain.spacing();
  const double typical = reference_diffusivity(coefficients.diffusivity, problem, options);
  reference_is_arbitrary = !(typical > 0) || !std::isfinite(typical);
  const double reference = reference_is_arbitrary ? spacing * spacing : typical;
  time_unit = spacing * spacing / reference;

  numbers.centre = conservative() ? Centre::face : Centre::point;
  numbers.constants = term_constants(specification(), problem.pde);
  for (std::size_t i = 0; i < numbers.constants.size(); ++i) {
    const EquationTerm &term = specification().terms[i];
    numbers.constants[i] *=
        time_unit / std::pow(spacing, term.n_derivatives() + (conservative() && !term.forced ? 1 : 0));
  }
  numbers.diffusivity.resize(static_cast<std::size_t>(specification().diffusivity_degree) + 1);
  for (const auto &[powers, coefficient] : diffusivity(problem.pde))
    numbers.diffusivity.at(static_cast<std::size_t>(powers[0])) = coefficient / reference;

  const std::int64_t n_elements = problem.domain.n_elements;
  if (!problem.domain.periodic() && n_elements <= 2 * width())
    throw InputError(fmt::format("a bounded domain needs more than {} elements at width {}, not {}",
                                 2 * width(), width(), n_elements));
  for (int distance = 0; distance < specification().n_edge_elements(); ++distance)
    edges.insert(edges.end(), {{distance, 0, distance}, {n_elements - distance, 1, distance}});
  start_boundaries(0);

  std::vector<double> all{coupling, time_unit, spacing, double(n_elements), double(options.levels)};
  all.insert(all.end(), numbers.constants.begin(), numbers.constants.end());
  all.insert(all.end(), numbers.diffusivity.begin(), numbers.diffusivity.end());
  ready_closures = ReadyClosures::shared_for(closure, std::move(all));
}

const ElementClosure &Model::element(const EdgeSite *site) const {
  return site ? closure->edges[site->side][static_cast<std::size_t>(site->distance)] : closure->interior;
}

Lowering Model::lowering(const EdgeSite *site) const {
  Lowering result = numbers;
  if (site && site->side == 0)
    result.least_offset = -site->distance;
  if (site && site->side == 1)
    result.greatest_offset = site->distance - (conservative() ? 1 : 0);
  return result;
}

Lowering Model::impulse_lowering(const EdgeSite *site, double elapsed) const {
  Lowering result = lowering(site);
  for (std::size_t i = 0; i < result.constants.size(); ++i)
    if (specification().terms[i].forced)
      result.constants[i] = i == 0 ? 1 : 0;
  result.impulse_response = [rates = decay_rates(specification()),
                             t = elapsed / time_unit](Convolution convolution) {
    const auto [wavenumber, depth] = convolution;
    return depth == 0 ? 1 : impulse_response(rates[static_cast<std::size_t>(wavenumber)], depth, t);
  };
  return result;
}

bool Model::is_prescribed(std::int64_t point) const {
  const Domain &domain = problem.domain;
  return !conservative() && !domain.periodic() && (point == 0 || point == domain.n_elements) &&
         condition(point == 0 ? 0 : 1).kind == BoundaryCondition::Kind::value;
}

const BoundaryCondition &Model::condition(std::size_t side) const {
  return side == 0 ? problem.domain.boundaries->left : problem.domain.boundaries->right;
}

void Model::start_boundaries(double t) {
  boundaries.clear();
  for (std::size_t side = 0; side < 2 && !problem.domain.periodic(); ++side)
    boundaries.emplace_back(
        condition(side).data,
        condition(side).kind == BoundaryCondition::Kind::gradient ? problem.domain.spacing() : 1, time_unit,
        width(), t);
}

double Model::before_any_jump(double t) const {
  double earliest = t;
  for (BoundaryMemory &boundary : boundaries)
    earliest = std::min(earliest, boundary.just_before(t));
  return earliest;
}

} // namespace holistic
