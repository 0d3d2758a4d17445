#pragma once

#include "formulas/formula.h"

#include <holistic/equation.h>
#include <map>
#include <string>
#include <vector>

namespace holistic {

/// A term of a right side: a derivative of a pointwise formula.
struct RateTerm {
  Orders orders{};
  Formula value{};
  /// Where it was written.
  TextRange range{};
  /// A coefficient that stands outside the derivative.
  Formula factor = 1;

  int order() const { return total(orders) + value.order(); }

  /// The axis, if it is the derivative along that of a flux that holds a gradient.
  std::optional<std::size_t> gradient_flux_axis() const;
};

/// u_t = Σ terms + source, for one field.
struct FieldEquation {
  std::vector<RateTerm> terms{};
  /// What holds no field, and is no constant.
  Formula source{};
  /// The sum of the terms, written out by the chain rule.
  Formula expanded{};
  /// The whole right side again, with each coefficient that multiplies a derivative kept as its `factor`. So
  /// div(k*grad(u))/c stays a flux, which `terms` has multiplied out.
  std::vector<RateTerm> factored{};
  /// Whether a jump forbids that, so that `terms` tell only what the equation depends on.
  bool needs_factors = false;

  /// As it was written, for messages.
  std::string text{};

  /// F in u_t = ∂F/∂x + …, along one axis: the fluxes that hold a gradient, and D u_x for each term D u_xx.
  Formula diffusive_flux(std::size_t axis) const;

  /// The rest of that F, which holds no gradient.
  Formula carried_flux(std::size_t axis) const;
  /// The terms without any derivative.
  Formula reaction() const;
};

/// Equations for some fields on a box. Each also gets `forcing_factor` times its forcing.
struct EquationSystem {
  std::vector<std::string> fields{"u"};
  std::vector<FieldEquation> equations{};
  Formula forcing_factor = 1;
  /// For each field the factor of its rate, or none if all are 1.
  std::vector<Formula> capacities{};
  /// Whether derivatives stand for the centred differences of a lattice, which is no PDE.
  bool is_lattice = false;
};

/// What the names in an equation may stand for.
struct Vocabulary {
  std::vector<std::string> fields{"u"};
  /// For each axis.
  std::vector<bool> is_periodic{true};
  std::map<std::string, double> constants{};
  Definitions definitions{};
};

/// These throw InputError, with the term marked and the reason, for what cannot be solved. With `is_flux` the
/// text is F in u_t + div F = 0.
FieldEquation parse_equation(std::string_view text, std::size_t field, const Vocabulary &names,
                             bool is_flux = false);

/// A formula in position, time, the fields' values and their derivatives up to this order.
Formula parse_pointwise(std::string_view text, const Vocabulary &names, int most_order = 0);

/// One of the API's equations, for the field u. Burgers' advects along every axis.
EquationSystem system_of(const Equation &equation, std::vector<bool> is_periodic = {true});

bool is_field_name(const std::string &name);
/// Throws InputError if a name has two meanings, or cannot stand in a formula.
void require_distinct(const Vocabulary &names);

} // namespace holistic
