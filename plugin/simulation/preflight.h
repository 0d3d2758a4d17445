#pragma once

// What can be told of a run before it starts.

#include "simulation/simulation.h"

namespace holistic {

/// About the bytes that a run takes over all its ranks, beside the program itself.
double memory_needed(const Setup &setup);

/// Why these ranks cannot hold the run, or nothing if they can. Collective.
std::optional<std::string> memory_shortage(const Setup &setup, MPI_Comm communicator);

/// About the bytes of all frames.
double output_size(const Setup &setup);

/// Likely slips, such as a field that is not periodic or a step that is not stable. The same on every rank.
std::vector<std::string> likely_slips(const Setup &setup, const Simulation &simulation);

/// A warning, if the number is more than the simulation's scheme bears.
std::optional<std::string> cell_reynolds_warning(const Setup &setup, const Simulation &simulation,
                                                 double reynolds);

} // namespace holistic
