#pragma once

#include "tensor/short_waves.h"

#include <optional>
#include <vector>

namespace holistic {

/// A problem's data, shared out between the grid values and the subgrid field. Short waves go into w, or else
/// become profiles. A rough flux through a wall becomes a forcing on it, and so gets a subgrid field too.
struct Split {
  Split(const Problem &whole, bool has_subgrid);

  /// With the walls and the initial fields as the grid values see them.
  Problem problem;
  RestState rest;
  /// For each field.
  std::vector<Data> loads;
  std::vector<Formula> layers;
  std::optional<ShortWaves> waves;
};

} // namespace holistic
