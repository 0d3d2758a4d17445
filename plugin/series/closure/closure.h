#pragma once

#include "series/algebra/polynomial.h"
#include "series/closure/specification.h"

namespace holistic {

/// A series in γ, α and ε. It holds no empty order.
using Series = std::map<Order, Polynomial>;

/// The slow manifold of one element, in units where H and the reference diffusivity are 1.
struct ElementClosure {
  /// g: dU_j/dt, or in finite-volume form minus the flux through the left face of cell j.
  Series evolution;
  /// v(ξ): the field round X_j, or in finite-volume form its integral from there.
  Series field;

  bool operator==(const ElementClosure &) const = default;
};

struct Closure {
  Specification specification;
  ElementClosure interior{};
  /// For the left and the right boundary, the elements from there inwards.
  std::array<std::vector<ElementClosure>, 2> edges{};

  bool operator==(const Closure &) const = default;
};

inline std::size_t n_terms(const Series &series) {
  std::size_t count = 0;
  for (const auto &[order, polynomial] : series)
    count += polynomial.size();
  return count;
}

/// The modes of an element, in the order of their amplitudes. In finite-volume form the cell average of the
/// forcing follows as one more amplitude.
std::vector<Shape> element_modes(const Specification &specification);

DecayRates decay_rates(const Specification &specification);

} // namespace holistic
