#pragma once

// What a run says of its error, and the choice of a grid by it.

#include "frontends/parameters/setup.h"
#include "session/simulation.h"

namespace holistic {

/// For the log: the estimate, or why there is none.
std::string describe(const ErrorEstimate &estimate);

/// Where and when the error is large, and what to change; or nothing if it is not.
std::optional<std::string> error_warning(const Setup &setup, const Simulation &simulation);

/// The setup on a grid of this many elements, as if they had been typed.
Setup with_elements(Setup setup, std::int64_t n_elements);

/// Replaces `elements: auto` by about the fewest whose estimated error is within the accuracy, which it finds
/// by trial runs. Collective. Throws InputError if there is no estimate, or no grid will do.
Setup with_chosen_grid(Setup setup, MPI_Comm communicator);

} // namespace holistic
