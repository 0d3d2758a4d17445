#include "frontends/parameters/task.h"

#include "problem/couplings.h"
#include "problem/scales.h"
#include "problem/steady.h"
#include "stepping/explicit_steppers.h"

#include <cmath>

namespace holistic {

namespace {

double fitted_to_output(const Setup &setup, double step) {
  const double interval =
      std::min(setup.output.interval.value_or(infinity), setup.output.measure_interval.value_or(infinity));
  return interval <= setup.time.end ? fitted_step(interval, step) : step;
}

/// White noise changes at whole steps, so every output must lie on one.
void require_whole_steps(const Task &task) {
  for (const std::optional<double> interval : {task.interval, task.sample_interval})
    if (task.problem.is_stochastic() && task.stepping.step && interval &&
        *interval <= task.problem.end_time &&
        fitted_step(*interval, *task.stepping.step) != *task.stepping.step)
      throw InputError(task.origin + "output.measure_interval: under white noise it must divide "
                                     "output.interval, or be a multiple of it");
}

/// A round step for white noise. It is stable with room to spare, since the forcing may stir the field.
double step_for_noise(const Setup &setup, Task task, MPI_Comm communicator) {
  const bool multiplies = !setup.outline.system.forcing_factor.is_given();
  task.problem = setup.problem(communicator, 0, {});
  task.stepping.method = &stochastic_method;
  double step = 0;
  task.locating([&] {
    const Trajectory trial(task);
    const CoefficientBounds terms = trial.scheme().spectral_bounds(0, trial.u).coefficients;
    // An exponential step has no limit on a field at rest, but the noise must still change as diffusion
    // crosses an element.
    const double diffusion_time =
        std::pow(std::ranges::min(setup.axes(), {}, &Axis::spacing).spacing(), 2) / terms.diffusivity;
    step = std::min({0.6 * trial.integrator->stability_limit(), task.stepping.pace / terms.reaction_pace,
                     std::isfinite(diffusion_time) ? diffusion_time / 2 : setup.time.end / 1000});
  });
  if (multiplies) {
    const Problem forced = setup.problem(communicator, 0, [step] { return step; });
    task.locating([&] {
      const Discretisation trial(forced, task.construction);
      step = std::min(step, step_to_follow(task.stepping.pace, trial.dynamics, trial.initial_state()));
    });
  }
  const double decade = std::pow(10., std::floor(std::log10(step)));
  return fitted_to_output(setup, decade * (step >= 5 * decade ? 5 : step >= 2 * decade ? 2 : 1));
}

void follow_plan(const Setup &setup, Task &task) {
  const Plan &plan = *setup.plan;
  task.level = level_of(setup);
  task.accuracy = setup.accuracy;
  task.renewal = plan.renewal;
  task.least_scales = plan.least_scales;
  SteppingOptions &steps = task.stepping;
  // Beneath the grid that was given, the steps need only serve the accuracy.
  const bool is_refined = task.level->is_chosen;
  if (is_refined && setup.defaults.contains("time.relative_tolerance"))
    steps.relative_tolerance = std::max(steps.relative_tolerance, setup.accuracy.value_or(0) / 1000);
  const double error_share = std::pow(plan.step_share, 4);
  const Problem &outline = setup.outline;
  // A lattice has no bound on how fast its flow turns a wave.
  steps.may_be_rough = !(is_carried(outline) && task.construction->refinement(setup.problem())) &&
                       (is_refined || stiff_part_varies(couplings_of(outline), outline.axes));
  steps.pace *= plan.step_share;
  steps.relative_tolerance =
      std::max(steps.relative_tolerance * error_share, std::min(steps.relative_tolerance, 1e-12));
  if (steps.absolute_tolerance)
    *steps.absolute_tolerance *= error_share;
}

} // namespace

std::optional<Level> level_of(const Setup &setup) {
  if (!setup.plan)
    return std::nullopt;
  Level level = setup.plan->level;
  // The fewest elements are solved as they would be if they had been typed.
  level.is_chosen = setup.elements == Setup::Elements::fewest && setup.plan->shows_solved
                        ? level.remedy != Level::none
                        : level != Level{};
  for (std::size_t axis = 0; axis < setup.axes().size(); ++axis)
    if (static_cast<double>(setup.axes()[axis].n_elements) != setup.plan->elements[axis])
      level.fineness[axis] = 1;
  level.accuracy = setup.accuracy.value_or(level.accuracy);
  return level;
}

Task task_of(const Setup &setup, MPI_Comm communicator, std::uint64_t member) {
  setup.scan_rasters();
  Task task;
  task.construction = setup.construction();
  task.stepping = setup.time.stepping;
  task.interval = setup.output.interval;
  task.sample_interval = setup.output.measure_interval;
  task.origin = setup.file.string() + ": ";
  task.origin_of_scheme = setup.scheme.places.contains("") ? setup.scheme.places.at("") + ": " : "";
  if (setup.plan)
    follow_plan(setup, task);
  std::optional<double> &step = task.stepping.step;
  if (step)
    step = fitted_to_output(setup, *step);
  task.problem = setup.problem(communicator, member, [&] {
    return step ? *step : *(step = step_for_noise(setup, task, communicator));
  });
  require_whole_steps(task);
  if (const auto reason = task.problem.is_steady ? why_never_steady(task.problem) : std::nullopt)
    throw InputError(fmt::format("{}time: there is no steady state, as {}", task.origin, *reason));
  return task;
}

Ensemble ensemble_of(Setup setup, MPI_Comm communicator) {
  setup.settle_on(setup.construction());
  const auto make_task = [&](MPI_Comm ranks, std::uint64_t member) {
    Task task = task_of(setup, ranks, member);
    // A step that had to be chosen for the forcing is chosen once.
    setup.time.stepping.step = task.stepping.step;
    return task;
  };
  return {make_task, setup.n_members.value_or(1), communicator};
}

double step_to_follow(double pace, const Dynamics &dynamics, std::span<const double> u) {
  const auto &noise = dynamics.traits.noise;
  return std::min(pace / dynamics.system.spectral_bounds(0, u).coefficients.reaction_pace,
                  pace * pace / 4 / (noise ? noise->rate : 0));
}

} // namespace holistic
