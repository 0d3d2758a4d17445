#include "simulation/simulation.h"

#include "compatibility/format.h"
#include "parallel/ranks.h"
#include "schemes/diagnostics.h"
#include "stepping/explicit_steppers.h"
#include "stepping/failure_cause.h"

#include <holistic/errors.h>

#include <algorithm>
#include <cmath>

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

Task unforced_task(const Setup &setup, MPI_Comm communicator) {
  Task task{{make_pde(setup.equation, setup.definitions), setup.domain, nullptr, communicator},
            setup.scheme.make,
            setup.initial(setup.domain),
            setup.project,
            setup.time.stepping,
            Clock(setup.time.end, setup.output.interval)};
  task.problem.initial_range = typical_range(task.initial, setup.domain, 0);
  task.stepping.step = given_step(setup);
  return task;
}

/// A round step that is stable with room to spare, since the forcing may stir the field.
double choose_fixed_step(const Setup &setup, MPI_Comm communicator) {
  Task task = unforced_task(setup, communicator);
  task.stepping.method = &stochastic_method;
  const std::unique_ptr<Trajectory> trial = start_trajectory(setup, task);
  const CoefficientBounds terms = trial->scheme->spectral_bounds(0, trial->u).coefficients;
  // An exponential step has no limit on a field at rest, but the noise must still change as diffusion crosses
  // an element.
  const double diffusion_time = std::pow(setup.domain.spacing(), 2) / terms.diffusivity;
  const double step =
      std::min({0.6 * trial->integrator->stability_limit(), task.stepping.pace / terms.reaction_pace,
                std::isfinite(diffusion_time) ? diffusion_time / 2 : setup.time.end / 1000});
  const double decade = std::pow(10., std::floor(std::log10(step)));
  return fitted_to_output(setup, decade * (step >= 5 * decade ? 5 : step >= 2 * decade ? 2 : 1));
}

/// It has a fixed step if the setup has, or if the forcing needs one.
Task make_task(const Setup &setup, MPI_Comm communicator, std::uint64_t member) {
  Task task = unforced_task(setup, communicator);
  std::optional<double> &step = task.stepping.step;
  const auto fixed_step = [&] { return step ? *step : *(step = choose_fixed_step(setup, communicator)); };
  if (setup.forcing)
    task.problem.forcing = setup.forcing({.domain = setup.domain,
                                          .end_time = setup.time.end,
                                          .step = fixed_step,
                                          .member = member,
                                          .communicator = communicator});
  return task;
}

} // namespace

std::optional<double> given_step(const Setup &setup) {
  const auto &step = setup.time.stepping.step;
  return step ? std::optional(fitted_to_output(setup, *step)) : std::nullopt;
}

Problem make_problem(const Setup &setup, MPI_Comm communicator, std::uint64_t member) {
  return make_task(setup, communicator, member).problem;
}

Simulation::Simulation(const Setup &setup, MPI_Comm communicator, std::uint64_t member)
    : seconds{.setup = -MPI_Wtime()}, task(make_task(setup, communicator, member)),
      trajectory(start_trajectory(setup, task)) {
  seconds.setup += MPI_Wtime();
}

void Simulation::watch_error(bool is_thorough) {
  const Stopwatch watch(seconds.estimate);
  if (const auto reason = why_no_estimate(problem(), scheme()))
    why_unwatched = *reason;
  else
    watcher =
        std::make_unique<ErrorEstimator>(task, scheme().layout(), is_thorough ? nullptr : &integrator());
}

void Simulation::run(const Observer &observe) {
  while (!clock().finished())
    if (advance()) {
      if (observe)
        show(observe);
      pass_output();
    }
}

bool Simulation::advance(double pause) {
  const double start = MPI_Wtime();
  const double exchanged = scheme().exchange_seconds();
  const bool is_there = integrator().advance(pause);
  const double exchange = scheme().exchange_seconds() - exchanged;
  seconds.exchange += exchange;
  seconds.compute += MPI_Wtime() - start - exchange;
  if (const Stopwatch watch(seconds.estimate); watcher)
    watcher->keep_up(clock().time());
  return is_there;
}

// The scheme's own value stays where the field has none, as at a singularity.
void Simulation::show_initial_field(std::span<double> field) const {
  std::ranges::transform(as_frame(task.initial, 0, scheme().layout()), field, field.begin(),
                         [](double given, double own) { return std::isfinite(given) ? given : own; });
}

void Simulation::show(const Observer &observe) {
  const Stopwatch watch(seconds.output);
  const Layout &layout = scheme().layout();
  std::vector<double> field(layout.owned.size), amplitude(field.size());
  scheme().report(clock().time(), state(), field, amplitude);
  // Mostly the amplitudes are the state itself, which saves their room.
  const bool is_state = std::ranges::equal(amplitude, state());
  if (is_state)
    amplitude = std::vector<double>();
  if (is_at_start())
    show_initial_field(field);
  if (max_over_ranks(all_finite(field) ? 0 : 1, problem().communicator) > 0)
    integrator().fail(fmt::format("the reconstructed field is not finite at t = {:g}", clock().time()));
  std::vector<double> x(field.size());
  for (std::size_t i = 0; i < x.size(); ++i)
    x[i] = layout.position(layout.owned.first + static_cast<std::int64_t>(i));
  observe({n_frames(), clock().next_output(), x, field, is_state ? state() : amplitude});
}

std::vector<double> Simulation::subgrid_field(std::span<const double> fractions) {
  const Layout &layout = scheme().layout();
  const Domain &domain = layout.domain;
  std::vector<double> values(layout.owned.size * fractions.size());
  scheme().reconstruct(clock().time(), state(), fractions, values);
  std::vector<double> x(fractions.size()), given(x.size());
  for (std::size_t i = 0; is_at_start() && i < layout.owned.size; ++i) {
    const auto point = static_cast<double>(layout.owned.first + static_cast<std::int64_t>(i));
    std::ranges::transform(fractions, x.begin(), [&](double fraction) {
      return std::min(domain.left + (point + fraction) * domain.spacing(), domain.right);
    });
    task.initial(x, 0, given);
    for (std::size_t q = 0; q < x.size(); ++q)
      if (std::isfinite(given[q]))
        values[i * x.size() + q] = given[q];
  }
  return values;
}

void Simulation::pass_output() {
  if (const Stopwatch watch(seconds.estimate); watcher && !is_at_start())
    watcher->judge(clock().next_output(), trajectory->field());
  integrator().pass_output();
  ++frames_passed;
}

void Simulation::archive(Archive &archive) {
  integrator().archive(archive);
  archive.shared("frames", {&frames_passed, 1});
}

} // namespace holistic
