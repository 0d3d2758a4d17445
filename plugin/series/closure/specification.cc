#include "series/closure/specification.h"

#include "compatibility/format.h"

#include <holistic/errors.h>

#include <algorithm>
#include <functional>

namespace holistic {

namespace {

constexpr int max_width = 8;
constexpr int max_nonlinear_order = 8;
constexpr int max_mode = 32;
constexpr int max_term_degree = 16;

void require(bool condition, const std::string &complaint) {
  if (!condition)
    throw InputError(complaint);
}

void require_range(const char *name, int value, int least, int greatest) {
  require(least <= value && value <= greatest,
          fmt::format("{} must be from {} to {}, not {}", name, least, greatest, value));
}

std::set<Order> orders_where(const std::function<bool(int, int, int)> &keep) {
  std::set<Order> orders;
  for (int a = 0; a <= max_width; ++a)
    for (int b = 0; b <= max_nonlinear_order; ++b)
      for (int e = 0; e <= 2; ++e)
        if (keep(a, b, e))
          orders.insert({a, b, e});
  return orders;
}

std::set<Order> truncation(const HolisticOptions &options, Form form) {
  require_range("width", options.width, 1, max_width);
  require_range("nonlinear_order", options.nonlinear_order, 1, max_nonlinear_order);
  require_range("forcing_order", options.forcing_order, 1, 2);
  if (options.total_order) {
    require_range("total_order", *options.total_order, 1, max_width);
    require(form == Form::grid_value,
            "total_order is for the grid-value form; set width and nonlinear_order");
    return orders_where(
        [&](int a, int b, int e) { return a + b <= *options.total_order && e <= options.forcing_order; });
  }
  const int couplings = form == Form::finite_volume ? options.width - 1 : options.width;
  return orders_where([&](int a, int b, int e) {
    if (a > couplings || b > options.nonlinear_order || e > options.forcing_order)
      return false;
    // Further powers of α double the forced terms and add almost nothing, unless the ε² terms build on them.
    if (e == 1)
      return b <= (options.forcing_order == 2 ? std::max(1, options.nonlinear_order - 1) : 1);
    return e == 0 || a + b <= std::max(options.width, 2);
  });
}

void apply_preset(Preset preset, Specification &specification) {
  require(specification.form == Form::grid_value && specification.refinement == 0,
          "the paper's presets are for the grid-value form of a PDE");
  specification.projection = Projection::half_element;
  specification.highest_mode = 2;
  specification.quadratic = QuadraticModel::strong;
  if (preset == Preset::paper_low_order) {
    specification.orders = orders_where([](int a, int b, int e) { return b <= 2 && a <= (e == 0 ? 1 : 0); });
    specification.quadratic = QuadraticModel::unit_drift;
  } else if (preset == Preset::paper_strong) {
    specification.orders = orders_where([](int a, int b, int) { return a + b <= 2; });
  } else {
    specification.orders = orders_where([](int a, int b, int e) { return 2 * a + b + e < 5; });
    specification.field_orders = orders_where([](int a, int b, int e) { return 2 * a + b + e < 4; });
    specification.highest_mode = 7;
    specification.forced_mode = 1;
  }
}

/// Sorts the terms of the equation into the diffusion and the rest.
void take_terms(const Pde &pde, Specification &specification) {
  const bool conservative = specification.form == Form::finite_volume;
  require(!conservative || pde.flux.has_value(), "the finite-volume form needs an equation with a flux");
  for (const auto &[powers, coefficient] : conservative ? *pde.flux : pde.rhs) {
    if (powers == (conservative ? FieldPowers{powers[0], 1, 0} : FieldPowers{powers[0], 0, 1}))
      specification.diffusivity_degree = std::max(specification.diffusivity_degree, powers[0]);
    else if (!conservative || powers != FieldPowers{})
      specification.terms.push_back({powers});
  }
  for (const auto &[powers, coefficient] : pde.forcing_factor)
    if (powers != FieldPowers{})
      specification.terms.push_back({powers, true});
}

} // namespace

double EquationTerm::weight(Form form) const {
  if (forced)
    return 1;
  if (form == Form::finite_volume)
    return powers[1] == 0 ? -1. / powers[0] : 1;
  return n_derivatives() == 1 ? -1 : 1;
}

int Specification::width() const {
  const int couplings = orders.empty() ? 0 : orders.rbegin()->coupling;
  return form == Form::finite_volume ? couplings + 1 : couplings;
}

int Specification::forcing_order() const {
  return std::ranges::max(orders, {}, &Order::forcing).forcing;
}

int Specification::n_edge_elements() const {
  return !boundaries ? 0 : form == Form::finite_volume ? width() : width() + 1;
}

Specification specify(const Pde &pde, const Domain &domain, const HolisticOptions &options) {
  Specification specification{.form = options.form.value_or(Form::grid_value),
                              .projection = options.projection,
                              .highest_mode = options.highest_mode};
  take_terms(pde, specification);
  specification.orders = truncation(options, specification.form);
  if (options.forcing_order == 2 && options.quadratic != Quadratic::strong)
    specification.quadratic =
        options.quadratic == Quadratic::weak ? QuadraticModel::weak : QuadraticModel::drift;
  require(options.forcing_order == 2 || options.quadratic == Quadratic::strong ||
              options.preset != Preset::none,
          "quadratic chooses a model for the terms quadratic in the forcing, so it needs forcing_order: 2");
  if (pde.lattice) {
    require_range("refinement", options.refinement, 2, max_mode);
    specification.refinement = specification.highest_mode = options.refinement;
    specification.projection = Projection::whole_element;
  }
  if (options.preset != Preset::none)
    apply_preset(options.preset, specification);
  if (domain.boundaries)
    specification.boundaries = {domain.boundaries->left.kind, domain.boundaries->right.kind};
  validate(specification);
  return specification;
}

void validate(const Specification &specification) {
  const bool conservative = specification.form == Form::finite_volume;
  require_range("highest_mode", specification.highest_mode, 0, max_mode);
  require_range("the degree of the diffusivity", specification.diffusivity_degree, 0, max_term_degree);
  require_range("width", specification.width(), 1, max_width);
  require_range("the number of terms", static_cast<int>(specification.terms.size()), 1, 32);
  require_range("forced_mode", specification.forced_mode.value_or(0), 0, specification.highest_mode);
  for (const Order &order : specification.orders) {
    require_range("a power of gamma", order.coupling, 0, max_width);
    require_range("a power of alpha", order.nonlinear, 0, max_nonlinear_order);
    require_range("a power of epsilon", order.forcing, 0, 2);
  }
  require(specification.terms.front() == EquationTerm{.forced = true}, "the first term must be the forcing");
  for (const EquationTerm &term : specification.terms) {
    for (const int power : term.powers)
      require_range("a power in a term", power, 0, max_term_degree);
    require(!conservative || !term.forced || term.powers == FieldPowers{},
            "a forcing that depends on u is not conservative, so it needs form: grid-value");
    require(!conservative || term.forced || (term.powers[2] == 0 && term.powers != FieldPowers{}),
            "a term of the flux must be a product of u and u_x");
  }
  if (specification.refinement == 0)
    return;
  require(specification.refinement >= 2 && specification.refinement == specification.highest_mode &&
              specification.projection == Projection::whole_element,
          "a lattice needs a refinement of 2 or more, and all its whole-element modes");
  require(!conservative, "a lattice has no finite-volume form");
  const std::array values{BoundaryCondition::Kind::value, BoundaryCondition::Kind::value};
  require(specification.boundaries.value_or(values) == values,
          "a lattice's boundaries must prescribe values");
}

std::vector<double> term_constants(const Specification &specification, const Pde &pde) {
  const bool conservative = specification.form == Form::finite_volume;
  std::vector<double> constants;
  for (const EquationTerm &term : specification.terms) {
    const FieldPolynomial &part = term.forced ? pde.forcing_factor : conservative ? *pde.flux : pde.rhs;
    const double coefficient = part.contains(term.powers) ? part.at(term.powers) : 0;
    constants.push_back((conservative && !term.forced ? -coefficient : coefficient) /
                        term.weight(specification.form));
  }
  return constants;
}

} // namespace holistic
