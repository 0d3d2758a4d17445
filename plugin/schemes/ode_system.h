#pragma once

#include "grid/state.h"
#include "problem/coefficients.h"
#include "schemes/capabilities.h"
#include "schemes/rate_traits.h"

#include <array>
#include <map>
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

/// How a run is faring. It is the same on every rank.
struct Diagnostics {
  /// The largest speed times H / D(u), and the largest that the scheme can bear.
  double cell_reynolds = 0;
  double cell_reynolds_limit = std::numeric_limits<double>::infinity();
  /// Further entries for the summary, such as the share of faces blended.
  std::map<std::string, double> figures{};
};

/// du/dt = g(t, u), which is all that a stepper sees of a scheme. It need have no grid. Every
/// method that takes a state is collective, and its result depends neither on the ranks nor on earlier calls.
class OdeSystem {
public:
  OdeSystem() = default;
  OdeSystem(const OdeSystem &) = delete;
  OdeSystem &operator=(const OdeSystem &) = delete;
  virtual ~OdeSystem() = default;

  const Capabilities &offers() const { return capabilities; }

  virtual StateExtent extent() const = 0;
  virtual void evaluate(double t, std::span<const double> u, std::span<double> rate) = 0;
  virtual SpectralBounds spectral_bounds(double t, std::span<const double> u) = 0;

  /// Adds what it knows of its rate to what its problem tells.
  virtual void describe(RateTraits & /*traits*/) const {}

  /// Sets the unknowns that stand for prescribed boundary values. No rate reads them. It is not collective.
  virtual void impose_boundary_values(double /*t*/, std::span<double> /*u*/) const {}

  /// Throws RunError on every rank, with the place, if the diffusivity is negative.
  virtual Diagnostics diagnose(double /*t*/, std::span<const double> /*u*/) { return {}; }

  /// For messages, where the state is largest or first not finite, as in "x = 1, y = 0".
  virtual std::string place_of_largest(std::span<const double> u) const = 0;

protected:
  /// A scheme's constructor fills it.
  Capabilities capabilities;
};

} // namespace holistic
