#pragma once

#include <functional>
#include <utility>
#include <vector>

namespace holistic {

/// Where a function changes abruptly.
///
/// Holistic finds these for itself in a formula. A C++ function is opaque: it can only be sampled, so a pulse
/// between two samples is lost unless it is named here. Name each jump or kink, and the centre of each narrow
/// peak. Naming too many costs time, and does no other harm.
struct Features {
  std::vector<double> times{};  ///< Time steps end on these, and start again gently.
  std::vector<double> places{}; ///< Quadrature in x is refined towards these.
};

/// A function together with its features. It can stand wherever a `std::function` is asked for: as
/// BoundaryCondition::data, in Forcing::function(), and as a plugin's forcing or initial field.
template <typename... Arguments>
struct FeaturedFunction {
  std::function<double(Arguments...)> function; ///< The function itself.
  Features features;                            ///< Its events and narrow places.

  /// The function's value.
  double operator()(Arguments... arguments) const { return function(arguments...); }
};

/// Names the events of boundary data, or the narrow places of an initial field.
inline FeaturedFunction<double> with_features(std::function<double(double)> function, Features features) {
  return {std::move(function), std::move(features)};
}

/// Names the events and narrow places of a forcing φ(x, t).
inline FeaturedFunction<double, double> with_features(std::function<double(double, double)> function,
                                                      Features features) {
  return {std::move(function), std::move(features)};
}

} // namespace holistic
