#pragma once

#include "grid/state.h"
#include "schemes/capabilities.h"
#include "schemes/coefficients.h"

#include <array>
#include <optional>

namespace holistic {

/// The eigenvalues λ of a scheme's Jacobian have about −decay ≤ Re λ and |Im λ| ≤ oscillation.
struct SpectralBounds {
  double decay = 0;
  double oscillation = 0;
  /// Of the equation itself, for a method that treats some of its terms apart.
  CoefficientBounds coefficients{};
  /// The decay and the oscillation that a StiffPart leaves undamped, if those coefficients do not tell them.
  std::optional<std::array<double, 2>> unsolved{};
};

/// du/dt = g(t, u), which is all that a stepper sees of a scheme. It may have any axes and fields. Every
/// method that takes a state is collective, and its result depends neither on the ranks nor on earlier calls.
class OdeSystem {
public:
  OdeSystem() = default;
  OdeSystem(const OdeSystem &) = delete;
  OdeSystem &operator=(const OdeSystem &) = delete;
  virtual ~OdeSystem() = default;

  const Capabilities &offers() const { return capabilities; }

  virtual StateShape shape() const = 0;
  virtual void evaluate(double t, std::span<const double> u, std::span<double> rate) = 0;
  virtual SpectralBounds spectral_bounds(double t, std::span<const double> u) = 0;

protected:
  /// A scheme's constructor fills it.
  Capabilities capabilities;
};

} // namespace holistic
