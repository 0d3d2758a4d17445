#include "session/trajectory.h"

namespace holistic {

void Task::locating(const std::function<void()> &action) const {
  try {
    action();
  } catch (const ProblemError &error) {
    throw InputError(origin + error.what());
  } catch (const InputError &error) {
    throw InputError(origin_of_scheme + error.what());
  }
}

Trajectory::Trajectory(const Task &task, std::unique_ptr<Scheme> scheme)
    : discretisation(task.problem, task.construction, std::move(scheme)), u(discretisation.initial_state()) {
  try {
    integrator.emplace(discretisation.dynamics, task.stepping, task.clock(), u);
  } catch (const InputError &error) {
    throw ProblemError(error.what());
  } catch (const RunError &error) {
    throw ProblemError(std::string("initial: ") + error.what());
  }
}

void Trajectory::archive(Archive &archive) {
  scheme().shape().archive(archive, u);
  if (ChangingBasis *basis = scheme().offers().basis)
    basis->archive_field(archive, u);
  integrator->archive(archive);
  if (SubgridMemory *memory = scheme().offers().memory)
    memory->archive(archive);
}

void Trajectory::archive_extras(Archive &archive) {
  if (ChangingBasis *basis = scheme().offers().basis)
    basis->archive_shared(archive, u);
  if (SubgridMemory *memory = scheme().offers().memory)
    memory->archive_extras(archive, integrator->options().duration);
}

void Trajectory::resume() {
  if (ChangingBasis *basis = scheme().offers().basis)
    basis->match_field(u);
  integrator->resume();
}

} // namespace holistic
