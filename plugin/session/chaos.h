#pragma once

#include "session/trajectory.h"

namespace holistic {

/// If the task's solution is chaotic, about the time in which a small change grows by a factor e. It solves
/// the task twice on its own grid, with a millionth between the two, and looks whether that grows ten
/// thousand times. It gives up once the change has not grown tenfold by `suspect`, the time by which a run
/// has gone wrong. Collective.
std::optional<double> lyapunov_time(const Task &task, double suspect);

} // namespace holistic
