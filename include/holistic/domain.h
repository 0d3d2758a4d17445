#pragma once

#include <holistic/features.h>

#include <cstdint>
#include <functional>
#include <numbers>
#include <optional>

namespace holistic {

/// What is prescribed at one end of a bounded domain. The data can only be sampled, so name their jumps and
/// short pulses with with_features().
struct BoundaryCondition {
  /// The prescribed quantity.
  enum class Kind {
    value,   ///< u
    gradient ///< ∂u/∂x, not the outward derivative
  };

  Kind kind = Kind::value;                                        ///< Whether `data` is u or ∂u/∂x.
  std::function<double(double)> data = [](double) { return 0.; }; ///< That quantity as a function of time.
};

/// The conditions at both ends of a bounded domain.
struct Boundaries {
  BoundaryCondition left{};  ///< At x = Domain::left.
  BoundaryCondition right{}; ///< At x = Domain::right.
};

/// An interval with the equally spaced grid points X_j = left + jH.
struct Domain {
  double left = 0;                        ///< The left end.
  double right = 2 * std::numbers::pi;    ///< The right end.
  std::int64_t n_elements = 16;           ///< The number of grid spacings between the ends.
  std::optional<Boundaries> boundaries{}; ///< Empty for a periodic domain.

  /// The grid spacing H.
  double spacing() const { return (right - left) / static_cast<double>(n_elements); }
  /// Whether the ends are joined.
  bool periodic() const { return !boundaries; }
};

} // namespace holistic
