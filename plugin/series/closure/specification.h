#pragma once

#include "formulas/pde.h"

#include <holistic/domain.h>
#include <holistic/options.h>

#include <compare>
#include <set>
#include <vector>

namespace holistic {

/// The powers of γ, α and ε. In finite-volume form, where every factor u carries a γ, `coupling` counts
/// only the further ones, each of which widens the stencil.
struct Order {
  int coupling = 0;
  int nonlinear = 0;
  int forcing = 0;

  auto operator<=>(const Order &) const = default;

  Order operator-(const Order &other) const {
    return {coupling - other.coupling, nonlinear - other.nonlinear, forcing - other.forcing};
  }
  bool exists() const { return coupling >= 0 && nonlinear >= 0 && forcing >= 0; }
};

/// A term of the equation besides the diffusion: a constant c times a product of u, u_x and u_xx, and
/// perhaps times the forcing. In finite-volume form, an unforced one belongs to the flux.
struct EquationTerm {
  FieldPowers powers{};
  bool forced = false;

  auto operator<=>(const EquationTerm &) const = default;

  /// What the term is ordered by: ε if it is forced, and α otherwise.
  Order order() const { return forced ? Order{0, 0, 1} : Order{0, 1, 0}; }
  int n_derivatives() const { return powers[1] + 2 * powers[2]; }
  /// Its coefficient in the right side, or in minus the flux, is c times this. So c is α for Burgers.
  double weight(Form form) const;
};

/// What becomes of the terms quadratic in the forcing.
enum class QuadraticModel {
  strong,    ///< They stay.
  weak,      ///< They stay in the evolution alone, for a run to replace by a drift and noises.
  drift,     ///< Only their time mean is constructed.
  unit_drift ///< As weak, for a run to replace by their drift under independent unit white amplitudes.
};

/// Everything that a closure depends on. It holds no physical constant, so a sweep derives once.
struct Specification {
  Form form = Form::grid_value;
  /// The first is always the additive forcing, whose terms also project the initial field.
  std::vector<EquationTerm> terms{{.forced = true}};
  /// The degree of D(u).
  int diffusivity_degree = 0;
  /// The lattice points to a grid spacing, or zero for a continuum.
  int refinement = 0;
  Projection projection = Projection::whole_element;
  int highest_mode = 2;
  /// If set, the forcing is expanded in this mode alone.
  std::optional<int> forced_mode{};
  /// The truncation.
  std::set<Order> orders{};
  /// If there are any, the field keeps only these of them.
  std::set<Order> field_orders{};
  QuadraticModel quadratic = QuadraticModel::strong;
  /// What the left and right boundaries prescribe, unless the domain is periodic.
  std::optional<std::array<BoundaryCondition::Kind, 2>> boundaries{};

  bool operator==(const Specification &) const = default;

  /// The number of unknowns to each side that a point's rate reads.
  int width() const;
  int forcing_order() const;
  /// The number of elements at each boundary that have closures of their own.
  int n_edge_elements() const;
};

/// The closure that these options ask for. Throws InputError, naming the option, if there is none.
Specification specify(const Pde &pde, const Domain &domain, const HolisticOptions &options);

/// Throws InputError if the specification contradicts itself or passes a limit.
void validate(const Specification &specification);

/// The value of each term's constant c in this equation.
std::vector<double> term_constants(const Specification &specification, const Pde &pde);

} // namespace holistic
