#pragma once

#include "formulas/system.h"

namespace holistic {

/// A field's equation in the form that a lattice takes:
///
///     c u_t = Σ_a [(k_a u_a)_a − (b_a u)_a − d_a u_a] + g u + N + source + w forcing.
///
/// N is any function of the fields, position and time. The coefficients depend on position alone.
struct MediumEquation {
  Formula capacity = 1;
  std::array<Formula, 3> diffusivity{}, velocity{}, drift{};
  Formula growth{};
  Formula reaction{};
  Formula source{};
  /// What the equation has been multiplied by, to free a term such as div(k*grad(u))/c or a*laplace(u).
  Formula weight = 1;

  bool diffuses() const;
  bool flows() const;
  /// All but N and the source.
  std::vector<Formula> coefficients() const;
};

/// Throws InputError with the reason if a term does not fit.
std::vector<MediumEquation> medium_equations(const EquationSystem &system);

} // namespace holistic
