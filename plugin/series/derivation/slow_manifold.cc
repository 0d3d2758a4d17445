#include "series/derivation/slow_manifold.h"

#include <algorithm>
#include <cmath>

namespace holistic {

namespace {

constexpr Order one_coupling{1, 0, 0};
constexpr Order one_nonlinear{0, 1, 0};

/// The orders of which `order` is a multiple.
std::vector<Order> divisors(Order order) {
  std::vector<Order> orders;
  for (int a = 0; a <= order.coupling; ++a)
    for (int b = 0; b <= order.nonlinear; ++b)
      for (int e = 0; e <= order.forcing; ++e)
        orders.push_back({a, b, e});
  return orders;
}

Monomial amplitude(int mode) {
  return {.signal = Signal::of({.mode = narrow(mode)})};
}

} // namespace

SlowManifold::SlowManifold(const Specification &specification, std::optional<std::size_t> boundary)
    : specification(specification), conservative(specification.form == Form::finite_volume),
      first_coupling(conservative ? Order{} : one_coupling), whole(specification) {
  if (!boundary)
    return;
  inward = *boundary == 0 ? 1 : -1;
  // In finite-volume form the construction is on the integral of u.
  const bool gradient = specification.boundaries->at(*boundary) == BoundaryCondition::Kind::gradient;
  if (const int derivative = (gradient ? 1 : 0) + (conservative ? 1 : 0); derivative > 0)
    halved = std::make_unique<Element>(
        specification, inward > 0 ? ElementPart::right_half : ElementPart::left_half, derivative);
}

const Correction &SlowManifold::at(Site site, Order order) {
  // The boundary's influence moves one element inwards with each power of γ.
  if (site > order.coupling)
    site = interior;
  const auto known = corrections.find({site, order});
  return known != corrections.end() ? known->second : corrections[{site, order}] = solve(site, order);
}

Correction SlowManifold::solve(Site site, Order order) {
  if (is_prescribed(site))
    return {order == Order{} ? polynomial_of(Variable::boundary(0)) : Polynomial(),
            order == first_coupling ? polynomial_of(Variable::boundary(1)) : Polynomial()};
  if (order == Order{} && !conservative)
    return {.field = base_value(site, 0)};

  Sum residual;
  add_equation_terms(site, order, residual);
  add_diffusion_terms(site, order, residual);
  subtract_chain_rule(site, order, residual);
  advance_boundary_rate(site, order, residual);
  const Element &element = element_at(site);
  CorrectionProblem problem{
      residual.take(),
      {condition(site, element.conditions[0], order), condition(site, element.conditions[1], order)}};
  return order.forcing == 0 ? solve_steady(element, std::move(problem), specification.diffusivity_degree > 0)
                            : solve_forced(element, problem, wanted(order));
}

// The field at the highest quadratic orders would be most of the work, and nothing builds on it.
ForcedSolution SlowManifold::wanted(Order order) const {
  if (order.forcing < 2)
    return ForcedSolution::whole;
  const auto is_higher = [&](Order other) { return other != order && (other - order).exists(); };
  if (std::ranges::none_of(specification.orders, is_higher))
    return ForcedSolution::evolution_only;
  return specification.quadratic == QuadraticModel::drift ? ForcedSolution::mean : ForcedSolution::whole;
}

// v(±1) − v(0) = γ (the neighbour's centre value − this element's).
Polynomial SlowManifold::condition(Site site, const Element::Condition &condition, Order order) {
  const int side = condition.position;
  if (side == 0)
    return order == first_coupling ? polynomial_of(Variable::boundary(0)) : Polynomial();
  if (conservative && order == Order{})
    return polynomial_of(Variable::state(std::min(side, 0)), side);
  if (order.coupling == 0)
    return {};
  const auto centre = [&](Site where) {
    return reduce_shapes(at(where, order - one_coupling).field, [](Shape shape) { return shape(0); });
  };
  Sum difference;
  difference.add(shifted(centre(neighbour(site, side)), side));
  difference.add(centre(site), -1);
  return difference.take();
}

void SlowManifold::add_equation_terms(Site site, Order order, Sum &residual) {
  Polynomial forcing;
  for (const Element::Mode &mode : element_at(site).modes)
    forcing.push_back({amplitude(mode.amplitude).with(mode.shape), mode.forcing_weight});

  int index = 0;
  for (const EquationTerm &term : specification.terms) {
    const Polynomial constant = polynomial_of(Variable::parameter(index++), term.weight(specification.form));
    Factors factors;
    for (const Factor factor : {Factor::value, Factor::slope, Factor::curvature})
      factors.insert(factors.end(), static_cast<std::size_t>(term.powers[static_cast<std::size_t>(factor)]),
                     factor);
    add_product(site, term.forced ? constant * forcing : constant, factors, order - term.order(), residual);
  }
}

// D(u) is a Taylor series about the base value, in which the k-th derivative counts as α^k. Memories decay at
// the reference diffusivity, so for forced terms the base's own departure from it counts as α too.
void SlowManifold::add_diffusion_terms(Site site, Order order, Sum &residual) {
  if (specification.diffusivity_degree == 0)
    return;
  Factors factors{conservative ? Factor::slope : Factor::curvature};
  if (order.forcing > 0)
    add_product(site, {{{}, -1}, {{Powers(Variable::diffusivity(0))}, 1}}, factors, order - one_nonlinear,
                residual);
  double factorial = 1;
  for (int k = 1; k <= specification.diffusivity_degree; ++k) {
    factorial *= k;
    factors.push_back(Factor::deviation);
    add_product(site, polynomial_of(Variable::diffusivity(k), 1 / factorial), factors, order - Order{0, k, 0},
                residual);
  }
}

void SlowManifold::subtract_chain_rule(Site site, Order order, Sum &residual) {
  // A cell average changes by a difference of fluxes, which widens the stencil as a coupling does.
  const Order total = conservative ? order - one_coupling : order;
  for (const Order part : divisors(total)) {
    // These two would be g itself, and the zero rate of the decoupled equilibrium.
    if (!conservative && (part == Order{} || part == total))
      continue;
    std::map<Variable, Polynomial> rates;
    for (const auto &[monomial, coefficient] : at(site, part).field)
      for (const auto [variable, exponent] : monomial.powers) {
        const auto [known, is_new] = rates.try_emplace(variable);
        if (is_new)
          known->second = rate(site, variable, total - part);
        residual.add_product(Term{monomial.times(variable, -1), -exponent * coefficient}, known->second);
      }
  }
}

// A prescribed derivative fixes one Taylor term of v, and so of ∂v/∂t. Taking that known term one order early
// removes a kink in the leading rates, which would cost an order of accuracy at every width.
void SlowManifold::advance_boundary_rate(Site site, Order order, Sum &residual) const {
  if (site != 0 || (order != first_coupling && order - one_coupling != first_coupling))
    return;
  const int derivative = halved->conditions[1].derivative;
  residual.add({.powers = Powers(Variable::boundary(1)), .shape = {narrow(derivative)}},
               (order == first_coupling ? -1 : 1) / std::tgamma(derivative + 1));
}

void SlowManifold::add_product(Site site, const Polynomial &multiplier, Factors factors, Order order,
                               Sum &sum) {
  if (factors.empty()) {
    if (order == Order{})
      sum.add(multiplier);
    return;
  }
  const Factor last = factors.back();
  factors.pop_back();
  for (const Order part : divisors(order))
    if (const Polynomial &others = product(site, factors, part); !others.empty())
      sum.add_product(multiplier * others, product(site, {last}, order - part));
}

const Polynomial &SlowManifold::product(Site site, const Factors &factors, Order order) {
  const std::tuple key{site, factors, order};
  if (const auto known = products.find(key); known != products.end())
    return known->second;
  if (factors.size() == 1)
    return products[key] = factor(site, factors.front(), order);
  Sum sum;
  add_product(site, {{{}, 1}}, factors, order, sum);
  return products[key] = sum.take();
}

Polynomial SlowManifold::factor(Site site, Factor factor, Order order) {
  const int n_derivatives =
      (factor == Factor::deviation ? 0 : static_cast<int>(factor)) + (conservative ? 1 : 0);
  Polynomial result =
      map_shapes(at(site, order).field, [&](Shape shape) { return whole.derivative(shape, n_derivatives); });
  if (factor != Factor::deviation || order != Order{})
    return result;
  Sum deviation;
  deviation.add(result);
  deviation.add(base_value(site, 0), -1);
  return deviation.take();
}

Polynomial SlowManifold::rate(Site site, Variable variable, Order order) {
  const Small offset = variable.offset;
  Sum sum;
  if (variable.kind == Variable::Kind::boundary && order == first_coupling) {
    sum.add(polynomial_of(Variable::boundary(variable.index + 1)));
  } else if (variable.kind == Variable::Kind::diffusivity) {
    if (variable.index < specification.diffusivity_degree && order.nonlinear > 0)
      for (const auto &[value, weight] : base_value(site, offset))
        sum.add_product(polynomial_of(Variable::diffusivity(variable.index + 1, offset), weight),
                        rate(site, value.powers.begin()->variable, order - one_nonlinear));
  } else if (variable.kind == Variable::Kind::state) {
    sum.add(shifted(at(neighbour(site, offset), order).evolution, offset), conservative ? -1 : 1);
    if (conservative)
      sum.add(shifted(at(neighbour(site, offset + 1), order).evolution, offset + 1));
    if (conservative && order == Order{0, 0, 1}) {
      const Monomial cell_average = amplitude(static_cast<int>(whole.modes.size()));
      sum.add(cell_average.times(Variable::parameter(0)).shifted(offset), 1);
    }
  }
  return sum.take();
}

Polynomial SlowManifold::base_value(Site site, int offset) const {
  if (!conservative)
    return polynomial_of(Variable::state(offset));
  if (neighbour(site, offset) == 0)
    return polynomial_of(Variable::state(inward > 0 ? offset : offset - 1));
  return {{{Powers(Variable::state(offset - 1))}, 0.5}, {{Powers(Variable::state(offset))}, 0.5}};
}

} // namespace holistic
