// A forcing that a field multiplies acts as a reaction does, so a fixed step must be short enough to follow
// it.
#pragma once

#include "parameters/setup.h"
#include "stepping/case.h"

#include <span>

namespace holistic {

/// Whether there is a forcing, and its factor holds a field.
bool multiplies_forcing(const Setup &setup);

/// The step in which the reactions and such a forcing change the initial state `u` by a factor of about
/// exp(±pace). For noise that is two standard deviations. Collective.
double step_to_follow(double pace, const Case &problem, Scheme &scheme, std::span<const double> u);

} // namespace holistic
