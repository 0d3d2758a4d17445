#pragma once

#include "schemes/capabilities.h"
#include "tensor/held_walls.h"
#include "tensor/product_sum.h"
#include "tensor/rate_plan.h"
#include "tensor/tiling.h"

#include <array>
#include <span>
#include <vector>

namespace holistic {

/// Evaluates a RatePlan in one sweep over the tiles. The rate is zero on held walls. It is collective.
class Rate final : public FusedStep {
public:
  /// There is a load for each field. The grid and the walls must outlive this.
  Rate(const TensorGrid &grid, const RatePlan &plan, const Inputs &inputs, std::vector<Load> loads,
       HeldWalls &walls);

  void evaluate(double t, std::span<const double> u, std::span<double> rate);
  void fused_rk4_step(const StageTimes &times, double step, std::span<double> u) override;

  /// The grid values that the rates on a tile read.
  Box needs(const Box &tile) const;
  std::vector<Kernel *> kernels();
  double exchange_seconds() const { return tiling.exchange_seconds(); }

private:
  struct Group {
    PointFormulas formulas;
    std::optional<Wall> wall;
    std::vector<RatePlan::Use> uses;
    /// Of the formula for each use.
    std::vector<std::size_t> results;
  };

  static std::vector<Group> prepare(const TensorGrid &grid, const RatePlan &plan, const Inputs &inputs);
  /// The points of a tile on which a group acts, and the elements in which it is evaluated for them.
  std::array<Box, 2> extent_of(const Group &group, const Box &tile) const;
  void compute(double t, const Box &tile, std::span<Block> fields);

  const TensorGrid &grid;
  HeldWalls &walls;
  std::vector<RatePlan::Linear> linear;
  std::vector<Group> groups;
  std::vector<Load> loads;
  Tiling tiling;
  std::vector<ProductSum> rates;
  /// For the states of Runge–Kutta's stages after the first.
  std::array<std::vector<double>, 3> storage;
};

} // namespace holistic
