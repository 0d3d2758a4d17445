#include "simulation/simulation.h"

#include "compatibility/format.h"
#include "parallel/ranks.h"
#include "schemes/diagnostics.h"
#include "schemes/media/resolution.h"
#include "simulation/frames.h"
#include "simulation/multiplied_forcing.h"
#include "stepping/box_case.h"
#include "stepping/explicit_steppers.h"
#include "stepping/failure_cause.h"
#include "stepping/line_case.h"
#include "stepping/medium_case.h"
#include "support/activity.h"

#include <holistic/errors.h>

#include <algorithm>
#include <cmath>
#include <cstring>

namespace holistic {

namespace {

/// Adds the time until it goes out of scope to a total.
class Stopwatch {
public:
  explicit Stopwatch(double &total) : total(total) {}
  ~Stopwatch() { total += MPI_Wtime() - start; }

private:
  double &total;
  double start = MPI_Wtime();
};

std::unique_ptr<Trajectory> start_trajectory(const Setup &setup, const Task &task) {
  try {
    return std::make_unique<Trajectory>(task);
  } catch (const StartError &error) {
    throw InputError(fmt::format("{}: {}", setup.file.string(), error.what()));
  }
}

double fitted_to_output(const Setup &setup, double step) {
  const auto &interval = setup.output.interval;
  return interval && *interval <= setup.time.end ? fitted_step(*interval, step) : step;
}

ForcingContext context_of(const Setup &setup, MPI_Comm communicator) {
  return {
      .domain = setup.domain, .end_time = setup.time.end, .communicator = communicator, .axes = setup.axes()};
}

/// Without a way to the step, these two leave the forcing out.
LineProblem line_problem(const Setup &setup, const ForcingContext &context) {
  return {make_pde(setup.equation, setup.definitions), setup.domain,
          setup.forcing && context.step ? setup.forcing.on_line(context) : nullptr, context.communicator,
          typical_range(setup.initial.on_line(setup.domain), setup.domain, 0)};
}

BoxProblem box_problem(const Setup &setup, ForcingContext context) {
  BoxProblem problem{setup.system(), context.axes,         setup.walls(), {}, {},
                     setup.time.end, context.communicator, setup.project};
  problem.frame_interval = std::min(setup.output.interval.value_or(setup.time.end), setup.time.end);
  for (context.field = 0; context.field < setup.fields.size(); ++context.field) {
    context.field_name = setup.fields[context.field];
    problem.initial.push_back(setup.initial.on_box(context));
    problem.forcing.push_back(setup.forcing && context.step ? setup.forcing.on_box(context) : BoxSource{});
  }
  return problem;
}

Task task_of(const Setup &setup, const ForcingContext &context) {
  Task task{setup.scheme.medium
                ? medium_case(box_problem(setup, context), *setup.scheme.medium, setup.file.string() + ": ")
            : setup.is_box() ? box_case(box_problem(setup, context), setup.scheme.make_box)
                             : line_case(line_problem(setup, context), setup.scheme.make,
                                         setup.initial.on_line(setup.domain), setup.project),
            setup.time.stepping, Clock(setup.time.end, setup.output.interval)};
  task.stepping.step = given_step(setup);
  return task;
}

/// It is stable with room to spare, since the forcing may stir the field.
double unforced_step(const Setup &setup, MPI_Comm communicator) {
  Task task = task_of(setup, context_of(setup, communicator));
  task.stepping.method = &stochastic_method;
  const std::unique_ptr<Trajectory> trial = start_trajectory(setup, task);
  const CoefficientBounds terms = trial->scheme->spectral_bounds(0, trial->u).coefficients;
  // An exponential step has no limit on a field at rest, but the noise must still change as diffusion crosses
  // an element.
  const double diffusion_time =
      std::pow(std::ranges::min(setup.axes(), {}, &Axis::spacing).spacing(), 2) / terms.diffusivity;
  return std::min({0.6 * trial->integrator->stability_limit(), task.stepping.pace / terms.reaction_pace,
                   std::isfinite(diffusion_time) ? diffusion_time / 2 : setup.time.end / 1000});
}

/// A round step for white noise.
double choose_fixed_step(const Setup &setup, MPI_Comm communicator) {
  double step = unforced_step(setup, communicator);
  if (multiplies_forcing(setup)) {
    ForcingContext context = context_of(setup, communicator);
    context.step = [step] { return step; };
    const Task task = task_of(setup, context);
    std::vector<double> u;
    const std::unique_ptr<Scheme> scheme = task.problem->start(0, u);
    step = std::min(step, step_to_follow(task.stepping.pace, *task.problem, *scheme, u));
  }
  const double decade = std::pow(10., std::floor(std::log10(step)));
  return fitted_to_output(setup, decade * (step >= 5 * decade ? 5 : step >= 2 * decade ? 2 : 1));
}

/// The context sets `step` if the forcing needs a fixed one.
ForcingContext forced_context(const Setup &setup, MPI_Comm communicator, std::optional<double> &step) {
  setup.scan_rasters();
  ForcingContext context = context_of(setup, communicator);
  step = given_step(setup);
  context.step = [&setup, &step, communicator] {
    return step ? *step : *(step = choose_fixed_step(setup, communicator));
  };
  return context;
}

Task make_task(const Setup &setup, MPI_Comm communicator, std::uint64_t member) {
  std::optional<double> step;
  ForcingContext context = forced_context(setup, communicator, step);
  context.member = member;
  Task task = task_of(setup, context);
  task.stepping.step = step;
  return task;
}

} // namespace

std::optional<double> given_step(const Setup &setup) {
  const auto &step = setup.time.stepping.step;
  return step ? std::optional(fitted_to_output(setup, *step)) : std::nullopt;
}

LineProblem make_problem(const Setup &setup, MPI_Comm communicator) {
  std::optional<double> step;
  return line_problem(setup, forced_context(setup, communicator, step));
}

BoxProblem make_box_problem(const Setup &setup, MPI_Comm communicator) {
  std::optional<double> step;
  return box_problem(setup, forced_context(setup, communicator, step));
}

BoxProblem outline_of(const Setup &setup) {
  ForcingContext context = context_of(setup, MPI_COMM_SELF);
  context.step = [] { return 1.; };
  return box_problem(setup, context);
}

Phases refinement_of(const Setup &setup) {
  setup.scan_rasters();
  return resolution_of(outline_of(setup), *setup.scheme.medium).refinement;
}

Setup with_refinement_fixed(Setup setup) {
  if (setup.scheme.medium)
    setup.scheme.medium->refinement = refinement_of(setup);
  return setup;
}

std::shared_ptr<const Case> make_case(const Setup &setup, MPI_Comm communicator) {
  return make_task(setup, communicator, 0).problem;
}

Simulation::Simulation(const Setup &setup, MPI_Comm communicator, std::uint64_t member)
    : seconds{.setup = -MPI_Wtime()}, task(make_task(setup, communicator, member)),
      trajectory(start_trajectory(setup, task)) {
  seconds.setup += MPI_Wtime();
}

void Simulation::watch_error(bool is_thorough) {
  const Stopwatch watch(seconds.estimate);
  const Activity activity("Preparing the estimate of the error");
  if (const auto reason = why_no_estimate(problem(), scheme())) {
    why_unwatched = *reason;
    return;
  }
  if (ClosureError *closure = scheme().offers().closure_error)
    closure->watch();
  watcher = std::make_unique<ErrorEstimator>(
      task, scheme().shape(), is_thorough ? nullptr : &integrator(),
      problem().fine_check(scheme(), state(), clock().last_time(), is_thorough));
}

void Simulation::run(const Observer &observe) {
  while (!clock().finished())
    if (advance()) {
      if (observe)
        show([&](const Frame &frame) { show_in_full(frame, scheme().shape().grid, {&observe, 1}); });
      pass_output();
    }
}

bool Simulation::advance(double pause) {
  const double start = MPI_Wtime();
  const double exchanged = scheme().exchange_seconds();
  const bool is_there = integrator().advance(watcher ? std::min(pause, watcher->next_look()) : pause);
  const double exchange = scheme().exchange_seconds() - exchanged;
  seconds.exchange += exchange;
  seconds.compute += MPI_Wtime() - start - exchange;
  if (const Stopwatch watch(seconds.estimate); watcher)
    watcher->keep_up(clock().time());
  return is_there;
}

// The scheme's own value stays where the field has none, as at a singularity.
void Simulation::show_initial_fields(const Grid &grid, std::span<double> fields) const {
  std::ranges::transform(problem().initial_frame(grid, 0), fields, fields.begin(),
                         [](double given, double own) { return std::isfinite(given) ? given : own; });
}

void Simulation::show(const Observer &observe) {
  const Stopwatch watch(seconds.output);
  const Activity activity("Writing a frame");
  const StateShape shape = scheme().shape();
  std::vector<double> field(shape.frame_size()), amplitude(field.size());
  scheme().report(clock().time(), state(), field, amplitude);
  if (is_at_start())
    show_initial_fields(shape.grid, field);
  if (max_over_ranks(all_finite(field) ? 0 : 1, shape.grid.communicator) > 0)
    integrator().fail(fmt::format("the reconstructed field is not finite at t = {:g}", clock().time()));
  // Mostly the amplitudes are the state itself, and so is an unforced field. That saves their room.
  const auto kept = [&](std::vector<double> &values) -> std::span<const double> {
    if (values.size() != state().size() ||
        (!values.empty() && std::memcmp(values.data(), state().data(), state().size_bytes()) != 0))
      return values;
    values = std::vector<double>();
    return state();
  };
  const std::span<const double> fields = kept(field), amplitudes = kept(amplitude);
  observe({.index = n_frames(), .time = clock().next_output(), .fields = fields, .amplitudes = amplitudes});
  if (watcher && !is_at_start() && scheme().offers().closure_error)
    shown = field.empty() ? std::vector(fields.begin(), fields.end()) : std::move(field);
}

std::vector<double> Simulation::subgrid_frame(int n_parts) {
  std::vector<double> values = scheme().subgrid_frame(clock().time(), state(), n_parts);
  if (is_at_start())
    show_initial_fields(scheme().shape().grid.subdivided(n_parts), values);
  return values;
}

void Simulation::pass_output() {
  if (const Stopwatch watch(seconds.estimate); watcher && !is_at_start()) {
    const std::vector<double> fields = shown ? *std::exchange(shown, std::nullopt) : trajectory->field();
    const ClosureError *closure = scheme().offers().closure_error;
    watcher->judge(clock().next_output(), fields, closure ? closure->unseen_errors() : std::vector<double>{});
  }
  integrator().pass_output();
  ++frames_passed;
}

void Simulation::archive(Archive &archive) {
  integrator().archive(archive);
  archive.shared("frames", {&frames_passed, 1});
}

} // namespace holistic
