#pragma once

#include "frontends/deal_ii/mesh/fine_system.h"
#include "reduction/computed/computed_closure.h"

#include <holistic/mesh_closure.h>

namespace holistic {

struct MeshClosure::Implementation {
  std::shared_ptr<const FineSystem> fine;
  double duration;
  std::shared_ptr<const ComputedClosure> computed;
};

} // namespace holistic
