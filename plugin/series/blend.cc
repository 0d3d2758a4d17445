#include "series/blend.h"

#include "series/monotone_blend.h"
#include "series/shock_blend.h"

namespace holistic {

std::unique_ptr<Blend> make_blend(const Model &model) {
  if (model.conservative() && as_constant(diffusivity(model.problem.pde)) && model.coefficients.rest.empty())
    return std::make_unique<ShockBlend>(model);
  if (!model.conservative() && !model.is_the_pde)
    return nullptr;
  return std::make_unique<MonotoneBlend>(model);
}

} // namespace holistic
