#pragma once

#include "frontends/parameters/setup.h"
#include "session/ensemble.h"

namespace holistic {

/// A setup's problem, with the construction that suits it and any step that its noise needs. Nothing is built
/// on the grid, unless that step has to be chosen. Collective; throws InputError on every rank.
Task task_of(const Setup &setup, MPI_Comm communicator, std::uint64_t member = 0);

/// That task's level.
std::optional<Level> level_of(const Setup &setup);

/// Its members, or its one run. Collective.
Ensemble ensemble_of(Setup setup, MPI_Comm communicator);

/// The step in which the reactions, and a forcing that the field multiplies, change the initial state `u` by
/// a factor of about exp(±pace). For noise that is two standard deviations. Collective.
double step_to_follow(double pace, const Dynamics &dynamics, std::span<const double> u);

} // namespace holistic
