#pragma once

#include "tensor/rate.h"

#include <optional>

namespace holistic {

/// The derivative of a RatePlan along a direction v. It is the rate of a plan for twice the fields, whose
/// second half are v, and whose formulas are differentiated. That is made when it is first needed.
class TangentRate final : public Tangent {
public:
  /// All of these must outlive it.
  TangentRate(const TensorGrid &grid, const RatePlan &plan, const Inputs &inputs, std::size_t n_fields,
              HeldWalls &walls)
      : grid(grid), plan(plan), inputs(inputs), n_fields(n_fields), walls(walls) {}

  void multiply(double t, std::span<const double> u, std::span<const double> direction,
                std::span<double> product) override;
  std::array<int, max_dimension> reach() override;

private:
  Rate &rate();
  void clear_walls(std::span<double> fields) const;

  const TensorGrid &grid;
  const RatePlan &plan;
  const Inputs &inputs;
  std::size_t n_fields;
  HeldWalls &walls;
  std::optional<Rate> made;
};

} // namespace holistic
