#pragma once

#include "series/derivation/element.h"

namespace holistic {

/// One order of the construction: ∂v/∂t − v'' + g = residual, with the element's two conditions. It is the
/// paper's equation (14), and for terms quadratic in the forcing (18).
struct CorrectionProblem {
  Polynomial residual;
  std::array<Polynomial, 2> conditions;
};

/// Its solution.
struct Correction {
  Polynomial field{};
  Polynomial evolution{};
};

/// Without forcing, shapes are polynomials and the solution is exact. If `quasi_linear`, the diffusion is
/// D v'' with the element's own D.
Correction solve_steady(const Element &element, CorrectionProblem problem, bool quasi_linear);

/// How much of a forced correction is wanted.
enum class ForcedSolution {
  whole,
  evolution_only,
  /// Its time mean, for which each signal stands.
  mean
};

/// With forcing, the solution is expanded in the element's modes, and g is kept as free of memory as it can
/// be.
Correction solve_forced(const Element &element, const CorrectionProblem &problem, ForcedSolution wanted);

} // namespace holistic
