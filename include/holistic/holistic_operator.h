#pragma once

#include <holistic/equation.h>
#include <holistic/forcing.h>
#include <holistic/operator.h>

namespace holistic {

/// The holistic discretisation of Bunder and Roberts: the evolution dU_j/dt = g_j(U, t) on the slow manifold
/// of overlapping elements, with the subgrid field u = v_j(U, x, t) that goes with it.
class HolisticOperator : public Operator {
public:
  /// Finds or derives the closure that `options` describe. Collective; throws InputError on every rank.
  HolisticOperator(const MacroGrid &grid, const Equation &equation, const Forcing &forcing = {},
                   const HolisticOptions &options = {});
};

} // namespace holistic
