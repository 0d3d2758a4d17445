#include "series/closure/closure.h"

#include <cmath>
#include <numbers>

namespace holistic {

std::vector<Shape> element_modes(const Specification &specification) {
  std::vector<Shape> modes{{}};
  for (Small k = 1; k <= static_cast<Small>(specification.highest_mode); ++k) {
    const bool even = k % 2 == 0;
    // At the lattice's own wavenumber, the sine vanishes at every point.
    const bool has_sine = k != specification.refinement;
    const bool whole = specification.projection == Projection::whole_element;
    if (has_sine && (whole || !even))
      modes.push_back({0, k, true});
    if (even)
      modes.push_back({0, k, false});
    if (even && has_sine && whole)
      modes.push_back({1, k, true});
  }
  return modes;
}

DecayRates decay_rates(const Specification &specification) {
  const double r = specification.refinement;
  DecayRates rates;
  for (int k = 0; k <= specification.highest_mode; ++k) {
    const double wavenumber = k * std::numbers::pi;
    const double root = r == 0 ? wavenumber : 2 * r * std::sin(wavenumber / (2 * r));
    rates.push_back(root * root);
  }
  return rates;
}

} // namespace holistic
