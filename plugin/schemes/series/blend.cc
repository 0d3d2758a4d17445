#include "schemes/series/blend.h"

#include "schemes/series/monotone_blend.h"
#include "schemes/series/shock_blend.h"

#include <algorithm>

namespace holistic {

std::unique_ptr<Blend> make_blend(const Model &model) {
  if (model.conservative() && as_constant(diffusivity(model.problem.pde)) && model.coefficients.rest.empty())
    return std::make_unique<ShockBlend>(model);
  if (!model.conservative() && !model.is_the_pde)
    return nullptr;
  return std::make_unique<MonotoneBlend>(model);
}

const double *GhostCells::continued(double t, Window points, int margin, const double *u) {
  const Domain &domain = model.problem.domain;
  const Window all = points.widened(margin);
  const std::int64_t last = domain.n_elements - (model.conservative() ? 1 : 0);
  if (domain.periodic() || (all.first > 0 && all.end() <= last))
    return u;
  copy.assign(u - margin, u - margin + all.size);
  copy.resize(all.size + simd_padding);
  for (const std::size_t side : {0U, 1U}) {
    const std::int64_t end = side == 0 ? 0 : last;
    if (end < all.first || end >= all.end())
      continue;
    const double datum = *model.boundary_data(side, t);
    const std::int64_t outwards = side == 0 ? -1 : 1;
    for (std::int64_t point = model.is_prescribed(end) ? end : end + outwards;
         all.first <= point && point < all.end(); point += outwards)
      copy[static_cast<std::size_t>(point - all.first)] =
          model.condition(side).kind == BoundaryCondition::Kind::value
              ? datum
              : u[end - points.first] + static_cast<double>(point - end) * datum;
  }
  return copy.data() + margin;
}

} // namespace holistic
