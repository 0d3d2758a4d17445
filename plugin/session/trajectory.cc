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

// Half the grid takes steps 2.5 times as long, wherever accuracy and not stability limits them.
Task Task::scaled(double ratio) const {
  Task other = *this;
  other.level = level.value_or(Level{});
  for (double &fineness : other.level->fineness)
    fineness *= ratio;
  const double step_ratio = std::pow(ratio, -std::log2(2.5));
  SteppingOptions &steps = other.stepping;
  steps.pace *= step_ratio;
  if (ratio > 1) {
    steps.method = nullptr;
    steps.absolute_tolerance = std::nullopt;
    steps.relative_tolerance = std::max(std::min(steps.relative_tolerance, 1e-5) / 8, 1e-10);
  } else {
    steps.relative_tolerance = steps.step ? std::min(1e-4, accuracy.value_or(1) / 100)
                                          : std::min(steps.relative_tolerance * std::pow(step_ratio, 4), 0.1);
  }
  // Longer fixed steps could be just as wrong as the run's, and so agree with them.
  steps.step = std::nullopt;
  return other;
}

Trajectory::Trajectory(const Task &task, std::unique_ptr<Scheme> scheme)
    : discretisation(task.problem, task.construction, task.level, std::move(scheme)),
      u(discretisation.initial_state()) {
  try {
    integrator.emplace(discretisation.dynamics, task.stepping, task.clock(), u);
    // What a steady solve starts from is not shown.
    if (task.problem.is_steady)
      integrator->pass_output();
  } catch (const InputError &error) {
    throw ProblemError(error.what());
  } catch (const RunError &error) {
    throw ProblemError(std::string("initial: ") + error.what());
  }
}

void Trajectory::archive(Archive &archive) {

  if (ChangingBasis *basis = scheme().offers().basis)
    basis->archive_field(archive, u);
  else
    scheme().shape().archive(archive, u);
  integrator->archive(archive);
  if (SubgridMemory *memory = scheme().offers().memory)
    memory->archive(archive);
}

void Trajectory::archive_extras(Archive &archive) {
  if (ChangingBasis *basis = scheme().offers().basis)
    basis->archive_amplitudes(archive, u);
  if (SubgridMemory *memory = scheme().offers().memory)
    memory->archive_extras(archive, integrator->options().duration);
}

void Trajectory::resume() {
  if (ChangingBasis *basis = scheme().offers().basis)
    basis->match_field(u);
  integrator->resume();
}

} // namespace holistic
