#pragma once

#include "series/derivation/derive.h"

namespace holistic::testing {

inline Closure derive_for(const Equation &equation, const HolisticOptions &options,
                          const Domain &domain = {}) {
  return derive(specify(make_pde(system_of(equation)), domain, options));
}

} // namespace holistic::testing
