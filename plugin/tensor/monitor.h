#pragma once

#include "problem/couplings.h"
#include "schemes/ode_system.h"
#include "tensor/held_walls.h"
#include "tensor/point_formulas.h"
#include "tensor/tiling.h"

#include <functional>
#include <optional>
#include <span>
#include <string>
#include <vector>

namespace holistic {

/// Measures the couplings of a system in its states. Every method that takes a state is collective.
class Monitor {
public:
  /// The most by which a coupling's derivative multiplies any wave. By default it is that of the differences.
  using Radius = std::function<double(const Coupling &)>;

  /// The grid and the walls must outlive this.
  Monitor(const Problem &problem, const TensorGrid &grid, HeldWalls &walls, const Radius &radius = {});

  /// Of each coupling's value over the whole grid.
  std::vector<Interval> ranges(double t, std::span<const double> u);
  SpectralBounds bounds(double t, std::span<const double> u);
  /// Where a diffusivity is negative, if it is. `values` are the ranges() of this state.
  std::optional<std::string> backward_diffusion(double t, std::span<const double> u,
                                                const std::vector<Interval> &values);
  /// Throws that as a RunError.
  Diagnostics diagnose(double t, std::span<const double> u);

  const std::vector<Coupling> couplings;

private:
  /// Formulas that are evaluated together, and the place of each among the ranges.
  struct Probe {
    PointFormulas formulas;
    std::vector<std::size_t> indices;
    std::optional<Wall> wall;
  };

  std::vector<Probe> make_probes(const Problem &problem) const;
  Box elements_of(const Probe &probe, const Box &tile) const;
  /// Calls `visit` with the place of each formula among the ranges, and its values on a tile.
  void sweep(double t, std::span<const double> u,
             const std::function<void(std::size_t, const Block &)> &visit);
  /// The rate at which a coupling that the stiff part leaves out can make any wave change.
  double unsolved_rate(std::size_t coupling, const std::vector<Interval> &values) const;

  const TensorGrid &grid;
  HeldWalls &walls;
  std::vector<std::string> fields;
  std::vector<double> radii;
  /// The couplings of a forcing that the fields multiply. No stiff part takes them in.
  std::vector<Coupling> forced;
  /// The values of both kinds of coupling, and then r r″ for each field's reaction r.
  std::vector<Formula> formulas;
  std::vector<Probe> probes;
  Tiling tiling;
  /// The ranges, once they are known never to change.
  std::optional<std::vector<Interval>> settled;
};

} // namespace holistic
