#pragma once

#include "tensor/short_waves.h"

#include <complex>
#include <optional>
#include <vector>

namespace holistic {

/// Makes short waves fit the walls. Where a wave is short along a wall, a layer that dies away from the wall
/// cancels it. Whatever else the waves and the layers have at a wall is taken off the grid values' condition.
class WallLayers {
public:
  /// All must outlive this.
  WallLayers(const Problem &problem, const RestState &rest, const ShortWaves &waves);

  /// The part of w that the layers make.
  Formula formula(std::size_t field) const;
  /// The wall as the grid values see it.
  Wall for_grid_values(const Wall &wall) const;

private:
  /// Re(c exp(ik·(x − origin) + iωt)). A layer has a complex k across its wall.
  struct Mode {
    std::complex<double> c;
    std::array<std::complex<double>, max_dimension> k;
    Position origin{};
    const Wall *wall = nullptr;

    Formula at_phase(const Formula &phase) const;
  };
  /// One wave's settled response, and then its layers.
  struct Family {
    const ShortWaves::Source *source;
    std::complex<double> rate;
    std::vector<Mode> modes;
  };

  bool is_short_along(const Family &family, const Wall &wall) const;
  std::optional<Mode> layer_of(const Family &family, const Wall &wall) const;
  /// The mode's value at a wall that holds one, and else its slope or its inflow.
  Mode trace_of(Mode mode, const Wall &wall) const;
  double diffusivity(std::size_t field, std::size_t axis) const;
  /// What depends on the fields in the change that a wave which is long along the wall makes to its
  /// condition.
  Formula state_change(const Family &family, const Wall &wall) const;

  const Problem &problem;
  const RestState &rest;
  const ShortWaves &waves;
  std::vector<Family> families;
};

} // namespace holistic
