#pragma once

#include <holistic/equation.h>
#include <holistic/forcing.h>
#include <holistic/operator.h>
#include <holistic/overlapping_options.h>

#include <cstdint>
#include <functional>

namespace holistic {

/// The equation solved in full on each element [X_{j−1}, X_{j+1}], under the coupling conditions
///
///     u_j(X_{j±1}) = (1 − γ) u_j(X_j) + γ u_{j±1}(X_{j±1}).
///
/// This is the system that a closure approximates. Its vectors have their own numbering, whatever the grid's:
/// element after element, the values at the `points` − 2 inner nodes. The end values follow from the
/// conditions, which therefore hold exactly. The elements are stiff, so step them with advance().
class OverlappingElementOperator : public Operator {
public:
  /// Collective; throws InputError on every rank.
  OverlappingElementOperator(const MacroGrid &grid, const Equation &equation, const Forcing &forcing = {},
                             const OverlappingOptions &options = {});
};

/// The global indices of an element's values at three of its points, in a user's own element solver.
struct ElementDofs {
  std::uint64_t left;   ///< At X_{j−1}.
  std::uint64_t centre; ///< At X_j.
  std::uint64_t right;  ///< At X_{j+1}.
};

/// Adds the coupling conditions for γ = `coupling` to `constraints`, which the caller then closes.
///
/// `dofs` gives the DoFs of element j, for j from 0 to `n_elements` − 1 on a periodic domain and to
/// `n_elements` on a bounded one. There the first element has no left half, and the last no right half. Only
/// the lines that `constraints` can store are added, so a distributed one gets just this rank's. Throws
/// InputError for a coupling outside [0, 1].
void make_coupling_constraints(const Domain &domain, double coupling,
                               const std::function<ElementDofs(std::int64_t j)> &dofs,
                               dealii::AffineConstraints<double> &constraints);

} // namespace holistic
