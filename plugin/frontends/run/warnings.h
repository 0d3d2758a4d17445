#pragma once

// Warnings of a run that is valid, but probably not what the user meant.

#include "frontends/parameters/setup.h"
#include "session/simulation.h"

namespace holistic {

/// Likely mistakes, such as a field that is not periodic or a step that is not stable. The same on every
/// rank. The simulation may be a trial on a corner of the setup's box.
std::vector<std::string> likely_mistakes(const Setup &setup, const Simulation &simulation);

/// A warning, if the number is more than the simulation's scheme bears.
std::optional<std::string> cell_reynolds_warning(const Setup &setup, const Simulation &simulation,
                                                 double reynolds);

} // namespace holistic
