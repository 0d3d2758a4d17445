#pragma once

#include <vector>

namespace holistic {

// The unforced linear closure of u_t = u_xx, from the derivation engine, in units of H. Each function gives
// the weights of the amplitudes from `width` places to the left to as many to the right.

/// The evolution g.
const std::vector<double> &element_evolution(int width);

/// Derivative number `order` of the field v, at ξ. An element of width 0 is constant.
std::vector<double> element_field(int width, double xi, int order);

} // namespace holistic
