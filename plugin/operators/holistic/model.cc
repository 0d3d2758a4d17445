#include "operators/holistic/model.h"

#include "derivation/amplitudes.h"
#include "forcing/memories.h"
#include "operators/holistic/lattice_levels.h"

#include <holistic/errors.h>

#include <fmt/core.h>

#include <cmath>

namespace holistic {

namespace {

double reference_diffusivity(const Pde &pde, const HolisticOptions &options) {
  const FieldPolynomial diffusion = diffusivity(pde);
  const bool constant = diffusion.size() == 1 && diffusion.contains({0, 0, 0});
  const double fallback = evaluate(diffusion, 0) > 0 ? evaluate(diffusion, 0) : evaluate(diffusion, 1);
  const double reference = constant ? fallback : options.reference_diffusivity.value_or(fallback);
  if (!(reference > 0) || !std::isfinite(reference))
    throw InputError("reference_diffusivity must be set to a typical, positive value of D(u)");
  return reference;
}

const BoundaryCondition &condition_at(const Domain &domain, std::size_t side) {
  return side == 0 ? domain.boundaries->left : domain.boundaries->right;
}

/// The Taylor coefficients at zero of the polynomial through the points, by Newton's divided differences.
std::vector<double> taylor_coefficients(const std::vector<double> &nodes, std::vector<double> values) {
  const std::size_t n = nodes.size();
  for (std::size_t order = 1; order < n; ++order)
    for (std::size_t i = n - 1; i >= order; --i)
      values[i] = (values[i] - values[i - 1]) / (nodes[i] - nodes[i - order]);
  for (std::size_t order = n - 1; order-- > 0;)
    for (std::size_t i = order; i + 1 < n; ++i)
      values[i] -= nodes[order] * values[i + 1];
  return values;
}

} // namespace

Model::Model(Problem problem_, std::shared_ptr<const Closure> closure_, const HolisticOptions &options)
    : problem(std::move(problem_)), closure(std::move(closure_)), coupling(options.coupling),
      functionals(amplitude_functionals(specification())) {
  if (!(0 <= coupling && coupling <= 1) || (conservative() && coupling != 1))
    throw InputError(
        fmt::format("coupling must be from 0 to 1, and 1 in finite-volume form, not {}", coupling));
  if (options.levels != 1)
    functionals = through_finer_levels(functionals, specification().refinement, options.levels);
  const double spacing = problem.domain.spacing();
  const double reference = reference_diffusivity(problem.pde, options);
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
         condition_at(domain, point == 0 ? 0 : 1).kind == BoundaryCondition::Kind::value;
}

// Derivatives are those of a polynomial through times a fraction of the diffusion time apart. On that scale
// neither rounding nor a kink in the data is amplified.
const double *Model::boundary_data(std::size_t side, double t) const {
  BoundaryData &data = latest_boundary_data[side];
  if (data.time == t)
    return data.values.data();
  const BoundaryCondition &condition = condition_at(problem.domain, side);
  const double unit = condition.kind == BoundaryCondition::Kind::gradient ? problem.domain.spacing() : 1;
  constexpr double node_spacing = 0.02;
  const int half = width() / 2 + 2;
  // A datum such as √t need not exist before the start.
  const double n_earlier = t < 0 ? half : std::min<double>(half, std::floor(t / (node_spacing * time_unit)));
  std::vector<double> nodes;
  std::vector<double> values;
  for (int i = 0; i <= 2 * half; ++i) {
    nodes.push_back((i - n_earlier) * node_spacing);
    values.push_back(unit *
                     condition.data(std::max(t + nodes.back() * time_unit, t < 0 ? 2 * t - time_unit : 0)));
  }
  const std::vector<double> coefficients = taylor_coefficients(nodes, values);
  data.values[0] = values[static_cast<std::size_t>(n_earlier)];
  double factorial = 1;
  for (std::size_t n = 1; n < coefficients.size(); ++n)
    data.values[n] = coefficients[n] * (factorial *= static_cast<double>(n));
  data.time = t;
  return data.values.data();
}

} // namespace holistic
