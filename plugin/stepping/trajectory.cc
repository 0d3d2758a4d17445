#include "stepping/trajectory.h"

#include "compatibility/format.h"
#include "parallel/ranks.h"
#include "stepping/failure_cause.h"

#include <holistic/errors.h>

namespace holistic {

Trajectory::Trajectory(const Task &task) : scheme(task.problem->start(task.clock.time(), u)) {
  if (max_over_ranks(all_finite(u) ? 0 : 1, task.problem->facts.communicator) > 0)
    throw StartError(task.problem->fault_in_data(task.clock.time(), task.clock.time())
                         .value_or(fmt::format("initial: the initial state is not finite near {}",
                                               worst_place(*scheme, u))));
  try {
    integrator.emplace(*scheme, task.problem, task.stepping, task.clock, u);
  } catch (const InputError &error) {
    throw StartError(error.what());
  } catch (const RunError &error) {
    throw StartError(fmt::format("initial: {}", error.what()));
  }
}

std::vector<double> Trajectory::field() const {
  const StateShape shape = scheme->shape();
  std::vector<double> values(shape.frame_size()), amplitudes(values.size());
  scheme->report(integrator->clock().time(), u, values, amplitudes);
  return values;
}

} // namespace holistic
