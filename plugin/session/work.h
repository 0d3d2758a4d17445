#pragma once

#include "session/trajectory.h"

namespace holistic {

// Work is counted and not timed, so that a run's choices repeat. Its unit is an explicit, unforced step of
// one unknown.

inline constexpr double work_in_second = 1e8;

/// What is not noticed beside the start of the program.
inline constexpr double free_work = work_in_second / 10;

/// Of so many steps on a grid that is `ratio` times as fine as the run's, with its set-up. `cost` is that of
/// a step, as cost_of_step() gives it.
double work_of(const Discretisation &run, double cost, double n_steps, double ratio = 1);

/// So far, and about what the whole would take on such a grid.
double work_done(const Discretisation &run, const Integrator &loop);
double work_to_expect(const Discretisation &run, const Integrator &loop, double ratio = 1);

} // namespace holistic
