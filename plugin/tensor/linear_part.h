#pragma once

#include "schemes/stiff_part.h"
#include "tensor/monitor.h"
#include "tensor/separable_solver.h"

#include <optional>
#include <span>
#include <vector>

namespace holistic {

/// The couplings that is_solved() names, with constant coefficients.
class LinearPart final : public StiffPart {
public:
  /// All must outlive this. Nothing is built until it is first updated.
  LinearPart(OdeSystem &scheme, const TensorGrid &grid, const HeldWalls &walls, Monitor &monitor)
      : scheme(scheme), grid(grid), walls(walls), monitor(monitor) {}

  void stiff_rate(double t, std::span<const double> u, std::span<double> rate) override {
    scheme.evaluate(t, u, rate);
  }
  void multiply(std::span<const double> vector, std::span<double> product) override;

private:
  void linearise(double t, std::span<const double> u) override;
  bool factor(double wanted) override {
    scale = wanted;
    return true;
  }
  void apply_inverse(std::span<double> values) override { solver.value().solve(scale, values); }
  void set_loss(const Coupling &coupling, Interval range);

  OdeSystem &scheme;
  const TensorGrid &grid;
  const HeldWalls &walls;
  Monitor &monitor;
  std::vector<SeparableOperator> operators;
  std::vector<std::vector<TensorProduct>> differences;
  std::optional<SeparableSolver> solver;
  std::optional<Tiling> tiling;
  double scale = 0;
  std::vector<double> copy;
  Block rate;
};

} // namespace holistic
