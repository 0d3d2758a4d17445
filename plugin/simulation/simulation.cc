#include "simulation/simulation.h"

#include "grid/huge_pages.h"
#include "grid/ranks.h"
#include "operators/diagnostics.h"

#include <holistic/errors.h>

#include <fmt/core.h>

#include <algorithm>
#include <bit>
#include <cmath>

namespace holistic {

namespace {

constexpr double infinity = std::numeric_limits<double>::infinity();
constexpr double max_steps = 1e15;

bool all_finite(std::span<const double> values) {
  // Zero times a value is NaN unless the value is finite. Several sums keep the pipeline full.
  std::array<double, 8> sums{};
  std::size_t i = 0;
  for (; i + sums.size() <= values.size(); i += sums.size())
#pragma GCC unroll 8
    for (std::size_t lane = 0; lane < sums.size(); ++lane)
      sums[lane] += 0 * values[i + lane];
  for (; i < values.size(); ++i)
    sums[0] += 0 * values[i];
  return std::all_of(sums.begin(), sums.end(), [](double sum) { return sum == 0; });
}

/// The state is diagnosed after 16, 32, 64 and 128 steps, and then after every 256.
std::int64_t diagnosis_after(std::int64_t n_steps) {
  const auto stride = std::clamp<std::int64_t>(std::int64_t(std::bit_floor(std::uint64_t(n_steps))), 16, 256);
  return (n_steps / stride + 1) * stride;
}

/// Where the state is largest, or first not finite.
double worst_place(const Scheme &scheme, std::span<const double> u) {
  const auto size = [](double value) { return std::isfinite(value) ? std::abs(value) : infinity; };
  const auto worst =
      std::max_element(u.begin(), u.end(), [&](double a, double b) { return size(a) < size(b); });
  const Layout &layout = scheme.layout();
  const double local = u.empty() ? -1 : size(*worst);
  const auto point = layout.owned.first + (worst - u.begin()) / std::int64_t(scheme.n_unknowns_per_point());
  const bool is_here = local == max_over_ranks(local, layout.communicator);
  return -max_over_ranks(is_here ? -layout.position(point) : -infinity, layout.communicator);
}

std::vector<double> initial_state(const Setup &setup, Scheme &scheme) {
  std::vector<double> u = zeros_on_huge_pages(scheme.n_local_unknowns());
  scheme.initialize(setup.initial(setup.domain), 0, setup.project, u);
  if (max_over_ranks(all_finite(u) ? 0 : 1, scheme.layout().communicator) > 0)
    throw InputError(fmt::format("{}: initial: the initial state is not finite near x = {:g}",
                                 setup.file.string(), worst_place(scheme, u)));
  return u;
}

double fitted_to_output(const Setup &setup, double step) {
  const auto &interval = setup.output.interval;
  return interval && *interval <= setup.time.end ? fitted_step(*interval, step) : step;
}

/// A round step that is stable with room to spare, since the forcing may stir the field.
double choose_fixed_step(const Setup &setup, MPI_Comm communicator) {
  const Problem unforced{make_pde(setup.equation), setup.domain, nullptr, communicator};
  const auto scheme = setup.scheme.make(unforced);
  const std::vector<double> u = initial_state(setup, *scheme);
  const TimeMethod method = scheme->has_exponential_step() ? TimeMethod::exponential : TimeMethod::rk4;
  const double limit = make_stepper(*scheme, unforced, {.method = method}, u)->stability_limit(u);
  // An exponential step has no limit on a field at rest, but the noise must still change as diffusion crosses
  // an element.
  const double spacing = setup.domain.spacing();
  const double diffusion_time =
      spacing * spacing / coefficient_bounds(unforced.pde, global_range(u, communicator)).diffusivity;
  const double step = std::min(0.6 * limit, std::isfinite(diffusion_time) ? diffusion_time / 2 : spacing);
  const double decade = std::pow(10., std::floor(std::log10(step)));
  return fitted_to_output(setup, decade * (step >= 5 * decade ? 5 : step >= 2 * decade ? 2 : 1));
}

/// Sets `step` if it is empty and the forcing needs it.
Problem make_problem(const Setup &setup, MPI_Comm communicator, std::uint64_t member,
                     std::optional<double> &step) {
  Problem problem{make_pde(setup.equation), setup.domain, nullptr, communicator};
  const auto fixed_step = [&] { return step ? *step : *(step = choose_fixed_step(setup, communicator)); };
  if (setup.forcing)
    problem.forcing = setup.forcing({.domain = setup.domain,
                                     .end_time = setup.time.end,
                                     .step = fixed_step,
                                     .member = member,
                                     .communicator = communicator});
  return problem;
}

} // namespace

std::optional<double> given_step(const Setup &setup) {
  const auto &step = setup.time.stepping.step;
  return step ? std::optional(fitted_to_output(setup, *step)) : std::nullopt;
}

Problem make_problem(const Setup &setup, MPI_Comm communicator, std::uint64_t member) {
  std::optional<double> step = given_step(setup);
  return make_problem(setup, communicator, member, step);
}

Simulation::Simulation(const Setup &setup, MPI_Comm communicator, std::uint64_t member)
    : stepping(setup.time.stepping), times(setup.time.end, setup.output.interval), good_times(times) {
  const double start = MPI_Wtime();
  stepping.step = given_step(setup);
  stepping.duration = setup.time.end;
  model = make_problem(setup, communicator, member, stepping.step);
  discretisation = setup.scheme.make(model);
  u = initial_state(setup, scheme());
  try {
    diagnose();
  } catch (const RunError &error) {
    throw InputError(fmt::format("{}: initial: {}", setup.file.string(), error.what()));
  }
  try {
    integrator = make_stepper(scheme(), model, stepping, u);
  } catch (const InputError &error) {
    throw InputError(fmt::format("{}: {}", setup.file.string(), error.what()));
  }
  const std::string method = stepper().name();
  controls_error = !stepping.step && method != "rk4" && method != "stochastic" && method != "exponential";
  initial_stability_limit = stepper().stability_limit(u);
  good_u = u;
  if (model.forcing && !stepping.step)
    forcing_time_scale = model.forcing->time_scale(model.domain);
  seconds.setup = MPI_Wtime() - start;
}

void Simulation::run(const Observer &observe) {
  while (!times.finished())
    if (advance()) {
      if (observe)
        show(observe);
      pass_output();
    }
}

void Simulation::choose_step() {
  const double step = stepper().proposed_step(times.time(), u);
  if (!(step * max_steps > stepping.duration)) {
    if (!is_finite())
      trace_failure();
    diagnose();
    throw RunError(fmt::format(
        "the time step has fallen to {:.3g} at t = {:g}, with the solution largest at x = {:g}. {}", step,
        times.time(), worst_place(scheme(), u), advice()));
  }
  // The step is kept for as long as the fastest recent drift needs to change it by 2%, well within its safety
  // margin. The latest drift alone would mislead, as it vanishes at each turning point.
  if (progress.batch_size > 0 && step != progress.step)
    progress.drift =
        std::max(progress.drift, std::min(std::abs(step / progress.step - 1), 1.) / progress.batch_size);
  const double longest =
      std::min({0.02 / progress.drift, 2 * progress.batch_size, forcing_time_scale / step, 256.});
  progress.left_in_batch = progress.batch_size = controls_error ? 1 : std::max(std::floor(longest), 1.);
  progress.drift *= 0.98;
  progress.step = step;
}

void Simulation::take_step() {
  if (!stepping.step) {
    if (progress.left_in_batch == 0)
      choose_step();
    --progress.left_in_batch;
  }
  // A field at rest allows a step far too long for the flow that a forcing makes of it.
  const bool starts_gently = model.forcing && !controls_error && progress.n_steps < 6;
  times.plan(stepping.step.value_or(starts_gently ? std::ldexp(progress.step, int(progress.n_steps) - 6)
                                                  : progress.step));
  times.tick(stepper().advance(times.time(), times.step(), times.step_end(), u));
  ++progress.n_steps;
}

bool Simulation::is_finite() const {
  return max_over_ranks(all_finite(u) ? 0 : 1, model.communicator) == 0;
}

bool Simulation::advance(double pause) {
  if (times.at_output())
    return true;
  const double start = MPI_Wtime();
  const double exchanged = scheme().exchange_seconds();
  good_u = u;
  good_times = times;
  good_progress = progress;
  const std::int64_t next_diagnosis = controls_error ? n_steps() + 1 : diagnosis_after(n_steps());
  const std::int64_t last = std::min(next_diagnosis, n_steps() + steps_per_call);
  do
    take_step();
  while (n_steps() < last && !times.at_output() && !times.reached(pause));
  const double count = progress.n_steps - good_progress.n_steps;

  std::array worst{all_finite(u) ? 0. : 1., (MPI_Wtime() - start) / count};
  MPI_Allreduce(MPI_IN_PLACE, worst.data(), 2, MPI_DOUBLE, MPI_MAX, model.communicator);
  if (worst[0] > 0)
    trace_failure();
  constexpr double seconds_per_call = 0.25;
  steps_per_call = static_cast<std::int64_t>(std::clamp(seconds_per_call / worst[1], 1., 1e6));
  try {
    if (n_steps() == next_diagnosis || times.at_output())
      diagnose();
  } catch (const RunError &) {
    if (controls_error)
      throw;
    trace_failure();
  }
  const double exchange = scheme().exchange_seconds() - exchanged;
  seconds.exchange += exchange;
  seconds.compute += MPI_Wtime() - start - exchange;
  return times.at_output();
}

void Simulation::diagnose() {
  const double largest = latest.cell_reynolds;
  latest = scheme().diagnose(times.time(), u);
  latest.cell_reynolds = std::max(largest, latest.cell_reynolds);
  // A blow-up inflates the number, so advice goes by its first value past the limit, within reason.
  if (const double limit = latest.cell_reynolds_limit; credible_cell_reynolds <= limit)
    credible_cell_reynolds =
        n_steps() == 0 ? latest.cell_reynolds : std::min(latest.cell_reynolds, 10 * limit);
}

// By now a NaN has spread, so the steps are taken again one by one to find where it began.
void Simulation::trace_failure() {
  const double seen = times.time();
  if (!controls_error) {
    u = good_u;
    times = good_times;
    progress = good_progress;
    for (; is_finite(); take_step()) {
      diagnose();
      good_u = u;
      if (times.time() >= seen)
        break;
    }
  }
  // One step spreads it over a stencil, within which the largest value before is the likely source.
  for (std::size_t i = 0; i < u.size(); ++i)
    good_u[i] = std::isfinite(u[i]) ? 0 : 1 + std::abs(good_u[i]);
  const double place = worst_place(scheme(), good_u);
  throw RunError(fmt::format("the solution is no longer finite at x = {:g}, t = {:g}. {}", place,
                             times.time(), advice()));
}

std::string Simulation::advice() {
  if (stepping.step && *stepping.step > initial_stability_limit)
    return fmt::format(
        "The step {:g} is beyond the stability limit {:.3g}: shorten time.step, or set it to auto.",
        *stepping.step, initial_stability_limit);
  const double limit = latest.cell_reynolds_limit;
  const double reynolds = std::max(credible_cell_reynolds, std::min(latest.cell_reynolds, 2 * limit));
  if (reynolds > limit)
    return fmt::format(
        "The cell Reynolds number reached {:.3g}, and this scheme bears {:.3g}: about {:.0f} elements "
        "would do{}{}.",
        reynolds, limit, std::ceil(1.5 * double(model.domain.n_elements) * reynolds / limit),
        model.forcing ? " for the flow so far" : "",
        stepping.step ? ", with a step that is stable for them" : "");
  return fmt::format(
      "Check that the forcing, the boundary values and the true solution stay finite; else try {} "
      "elements{}.",
      2 * model.domain.n_elements, stepping.step ? " and time.step: auto" : "");
}

void Simulation::show(const Observer &observe) {
  const double start = MPI_Wtime();
  const Layout &layout = scheme().layout();
  std::vector<double> x(layout.owned.size), field(x.size()), amplitude(x.size());
  for (std::size_t i = 0; i < x.size(); ++i)
    x[i] = layout.position(layout.owned.first + static_cast<std::int64_t>(i));
  scheme().report(times.time(), u, field, amplitude);
  if (max_over_ranks(all_finite(field) ? 0 : 1, model.communicator) > 0)
    throw RunError(
        fmt::format("the reconstructed field is not finite at t = {:g}. {}", times.time(), advice()));
  observe({n_frames(), times.next_output(), x, field, amplitude});
  seconds.output += MPI_Wtime() - start;
}

void Simulation::pass_output() {
  times.pass_output();
  ++progress.n_frames;
}

void Simulation::archive(Archive &archive) {
  archive.distributed("unknowns", scheme().layout().owned, scheme().n_unknowns_per_point(), u);
  times.archive(archive);
  for (const auto &[name, value] : {std::pair("steps", &progress.n_steps),
                                    {"frames", &progress.n_frames},
                                    {"batch_size", &progress.batch_size},
                                    {"left_in_batch", &progress.left_in_batch},
                                    {"step", &progress.step},
                                    {"step_drift", &progress.drift},
                                    {"max_cell_reynolds", &latest.cell_reynolds}})
    archive.shared(name, {value, 1});
  scheme().archive(archive);
}

void Simulation::resume() {
  times.resume();
  if (controls_error || stepping.step)
    progress.left_in_batch = 0;
  diagnose();
}

} // namespace holistic
