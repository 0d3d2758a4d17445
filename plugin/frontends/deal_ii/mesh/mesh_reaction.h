#pragma once

#include "frontends/deal_ii/mesh/mesh_model.h"

namespace holistic {

/// Bᵀ w N(u). N is evaluated on the averages of u over compact parts of each macroscale cell. With B summed
/// over those beforehand, it never touches the fine mesh. If `is_exact`, or if parts would save nothing, it
/// is evaluated at every DoF. All three arguments must outlive it. Collective.
std::unique_ptr<PointTerms> mesh_reaction(const MeshModel::Reaction &reaction, const MeshModel &model,
                                          const Space &space, bool is_exact);

} // namespace holistic
