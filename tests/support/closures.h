#pragma once

#include "derivation/derive.h"

namespace holistic::testing {

inline Closure derive_for(const Equation &equation, const HolisticOptions &options,
                          const Domain &domain = {}) {
  return derive(specify(make_pde(equation), domain, options));
}

} // namespace holistic::testing
