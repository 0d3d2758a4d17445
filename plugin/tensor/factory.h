// Schemes on boxes. Each function is collective, and throws InputError on every rank.
#pragma once

#include "tensor/box_scheme.h"
#include <memory>
#include <optional>
#include <vector>

namespace holistic {

class Kernel;

struct TensorOptions {
  /// The stencil's reach to each side. The order is twice that, and 4 at most between walls.
  int width = 3;
  /// Along each axis of an element, for the nonlinear terms. By default 2 if a reaction is fast, and else 1.
  std::optional<int> quadrature_points{};
  /// Whether it keeps thin fronts from ringing, in a flow or across an oblique diffusion.
  bool damps_fronts = false;
};

/// The tensor closure: u = VU + w, and dU/dt = ν G U + P N(u) + P φ, where V, G and P are products or sums of
/// the linear closure's factors along each axis.
std::unique_ptr<BoxScheme> make_tensor_scheme(const Problem &problem, const TensorOptions &options = {});

class TensorConstruction final : public BoxConstruction {
public:
  explicit TensorConstruction(const TensorOptions &options)
      : BoxConstruction("tensor",
                        [options](const Problem &problem) { return make_tensor_scheme(problem, options); }),
        options(options) {}

  std::optional<Obstacle> obstacle(const Problem &problem) const override;
  double expected_error(const Problem &problem) const override;

  /// Its remedies damp fronts: first at its own order, and for jumps at the second, which adds no extremes.
  std::optional<Level> next_level(const Problem &problem, Level level,
                                  const Shortfall &shortfall) const override;
  Approach at(const Problem &problem, const Level &level) const override;

  const TensorOptions options;
};

/// The kernels that its rate runs, for compiling them.
std::vector<Kernel> tensor_kernels(const Problem &problem, const TensorOptions &options);

/// The same differences alone, of this order, with no subgrid field. The forcing is sampled, unless it is
/// `hat_weighted` or has rough profiles.
std::unique_ptr<BoxScheme> make_box_differences(const Problem &problem, int order, bool hat_weighted);

} // namespace holistic
