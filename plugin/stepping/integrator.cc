#include "stepping/integrator.h"

#include "compatibility/format.h"
#include "grid/ranges.h"
#include "parallel/ranks.h"
#include "stepping/failure_cause.h"
#include "stepping/method_choice.h"
#include "stepping/steady_state.h"
#include "support/infinity.h"

#include <holistic/errors.h>

#include <algorithm>
#include <bit>
#include <cmath>

namespace holistic {

namespace {

constexpr double max_steps = 1e15;

/// The state is diagnosed after 16, 32, 64 and 128 steps, and then after every 256.
std::int64_t diagnosis_after(std::int64_t n_steps) {
  const auto stride = std::clamp<std::int64_t>(std::int64_t(std::bit_floor(std::uint64_t(n_steps))), 16, 256);
  return (n_steps / stride + 1) * stride;
}

/// Steps that differ only by rounding become the same, and so share their factorisations.
double with_fewer_digits(double step) {
  const double unit = std::ldexp(1., std::ilogb(step) - 40);
  return std::round(step / unit) * unit;
}

} // namespace

Integrator::Integrator(const Dynamics &problem, const SteppingOptions &options, const Clock &clock,
                       std::span<double> u)
    : problem(problem), scheme(problem.system), communicator(scheme.extent().communicator), settings(options),
      u(u), times(clock), good_times(clock) {
  settings.start = clock.time();
  settings.duration = clock.last_time() - clock.time();
  std::vector<Variation> variations = problem.variations;
  // Samples are too rough a guide to overrule a step that the user chose.
  for (Variation &variation : variations)
    if (variation.is_sampled && settings.step)
      variation.rate = nullptr;
  schedule = Schedule(std::move(variations));
  diagnose();
  const RateTraits &traits = problem.traits;
  settling_time = settings.step || traits.noise || schedule.steady_rate() > 0
                      ? infinity
                      : settings.start + traits.settling_time;
  stepping = make_stepper(scheme, traits, settings, u);
  controls_error = !settings.step && stepping->controls_error();
  initial_stability_limit = stepping->stability_limit(times.time(), u);
}

void Integrator::choose_step() {
  const double t = times.time();
  const double step = std::min(stepping->proposed_step(schedule.just_after(t, times.next_output() - t), u),
                               settings.duration);
  if (!(step * max_steps > 10 * std::abs(t)) || has_stalled(step)) {
    if (!is_finite())
      trace_failure();
    fail(fmt::format("the time step has fallen to {:.3g} at t = {:g}, with the solution largest at {}", step,
                     t, scheme.place_of_largest(u)));
  }
  // The first steps of a long run may be far too short to finish it, until they grow or the solution settles.
  if (step * max_steps < settings.duration && (std::isinf(settling_time) || control.n_steps() > 1e6))
    throw RunError(fmt::format("at t = {:g} the solution needs steps of {:.3g}, so the run would take {:.1e} "
                               "of them; the limit is {:g}. Shorten time.end.",
                               t, step, settings.duration / step, max_steps));
  control.take(step, [&](double wanted) { return controls_error ? 1 : most_steps(step, wanted); });
}

// An unstable scheme may grow so slowly, as its steps shrink, that it takes 1e8 of them to fail.
bool Integrator::has_stalled(double step) const {
  const double t = times.time();
  return latest.cell_reynolds > 1e3 && control.n_steps() > 1e5 &&
         step * control.n_steps() < 1e-4 * (t - settings.start) && step * 1e9 < times.last_time() - t;
}

// Drift foretells nothing of what the data are about to do, nor of what grows from a small seed.
double Integrator::most_steps(double step, double wanted) {
  const double growth =
      problem.traits.may_grow ? scheme.spectral_bounds(times.time(), u).coefficients.growth_rate : 0;
  const double radians = 3.4 * settings.pace;
  const double count = std::min(wanted, radians / (std::max(schedule.steady_rate(), growth) * step));
  const double t = times.time();
  const Schedule::Piece piece = schedule.first_piece(t, t + std::max(count, 1.) * step, radians);
  return piece.starts_abruptly ? 1 : std::min(count, (piece.end - t) / step * (1 + 1e-9));
}

Schedule::Piece Integrator::next_piece() {
  const double t = times.time();
  const double end = times.step_end();
  // Error control, or the user, vouches for the accuracy. It is then enough that nothing passes unseen.
  const bool is_exponential = stepping->method().diffusion == Diffusion::exact;
  const double pace = settings.pace * (is_exponential ? problem.traits.pace_of_data : 1);
  const double radians = controls_error || settings.step ? std::max(1., pace) : pace;
  Schedule::Piece piece = schedule.first_piece(t, end, radians);
  // Pieces shrink to nothing at a singularity, and would then step over it.
  if (piece.end < end && piece.end - t < 1e-10 * std::abs(t))
    if (const auto cause = problem.fault_in_data(t, t))
      throw RunError(fmt::format("the run cannot go on from t = {:g}. {}", t, *cause));
  if (!(is_exponential && problem.traits.is_exact_in_time) &&
      (piece.starts_abruptly ||
       (control.n_steps() == 0 && settings.starts_gently && !settings.step && !controls_error)))
    control.start_gently(schedule.first_piece(t, t + times.step(), radians).end - t,
                         8 * (piece.inner_start - t));
  control.shorten(piece, t);
  return piece;
}

bool Integrator::try_step(const Schedule::Piece &piece, bool checks) {
  const double t = times.time();
  const bool is_whole = piece.end == times.step_end() && times.is_between_steps();
  const double step = is_whole ? times.step() : with_fewer_digits(piece.end - t);
  if (piece.inner_start != t)
    scheme.impose_boundary_values(piece.inner_start, u);
  double reached = 0;
  try {
    reached = stepping->advance(piece.inner_start, step, piece.inner_end, u);
  } catch (const StepFailure &failure) {
    const auto cause = fault_in_problem(problem, u, t, piece.inner_end, t - settings.start);
    const std::string message = cause ? fmt::format("the {} method cannot go on from t = {:g}. {}",
                                                    stepping->method().name, t, *cause)
                                      : failure.what();
    if (problem.fault_in_data(t, piece.inner_end))
      throw RunError(message);
    throw Breakdown(message);
  }
  scheme.impose_boundary_values(reached, u);
  // A field at rest allows a step far too long for the flow that the data make of it.
  if (checks && !(is_finite() && step <= 1.5 * stepping->proposed_step(reached, u)) &&
      step * max_steps > std::max(settings.duration, 100 * std::abs(t)))
    return false;

  reached = reached == piece.inner_end ? piece.end : reached;
  if (settings.step && reached != times.step_end())
    times.tick_within_step(reached);
  else
    times.tick(reached);
  control.count_step(settings.step);
  return true;
}

void Integrator::take_step() {
  if (control.n_steps() >= settings.most_steps)
    throw RunError(fmt::format("it had taken {:g} steps by t = {:g}", settings.most_steps, times.time()));
  if (!settings.step && control.needs_step())
    choose_step();
  times.plan(settings.step.value_or(control.step()));
  const bool checks = !settings.step && !controls_error && control.is_unsure();
  if (checks)
    remember_state();
  for (Schedule::Piece piece = next_piece(); !try_step(piece, checks); piece = next_piece()) {
    recall_state();
    control.retreat(piece.end - times.time());
  }
}

// Steps through a steady state would only gather rounding, and that also keeps them short.
bool Integrator::pass_steady_stretch(Interval latest) {
  const double worthwhile_steps = stepping->method().diffusion == Diffusion::solved ? 1e4 : 1e7;
  const double t = latest.high;
  if (t < settling_time || times.at_output() || times.last_time() - t < worthwhile_steps * control.step())
    return false;
  const Schedule::Piece piece = schedule.first_piece(t, times.next_output(), 1e-3);
  if (piece.end - t < 2 * control.step() || !has_settled(scheme, latest, good_u, u, piece.inner_end))
    return false;
  times.plan(times.next_output() - t);
  times.tick(piece.end);
  control.come_to_rest();
  good_u = std::vector<double>();
  return true;
}

void Integrator::remember_state() {
  good_u.assign(u.begin(), u.end());
  good_times = times;
  good_control = control;
}

void Integrator::recall_state() {
  std::ranges::copy(good_u, u.begin());
  times = good_times;
  control = good_control;
}

bool Integrator::is_finite() const {
  return is_finite_on_all_ranks(u, communicator);
}

bool Integrator::advance(double pause) {
  if (times.at_output())
    return true;
  const double start = MPI_Wtime();
  remember_state();
  const std::int64_t first = n_steps();
  if (first > 0 && control.is_at_rest() && pass_steady_stretch(Interval::point(times.time())))
    return times.at_output();
  const std::int64_t next_diagnosis = controls_error ? first + 1 : diagnosis_after(first);
  const std::int64_t last = std::min(next_diagnosis, first + steps_per_call);
  do
    take_step();
  while (n_steps() < last && !times.at_output() && !times.reached(pause));

  std::array worst{all_finite(u) ? 0. : 1., (MPI_Wtime() - start) / static_cast<double>(n_steps() - first)};
  MPI_Allreduce(MPI_IN_PLACE, worst.data(), 2, MPI_DOUBLE, MPI_MAX, communicator);
  if (worst[0] > 0)
    trace_failure();
  constexpr double seconds_per_call = 0.25;
  steps_per_call = static_cast<std::int64_t>(std::clamp(seconds_per_call / worst[1], 1., 1e6));
  try {
    if (n_steps() == next_diagnosis || times.at_output())
      diagnose();
  } catch (const RunError &) {
    trace_failure();
  }
  if (is_unstable())
    fail(fmt::format("the solution has become unstable by t = {:g}", times.time()));
  if (n_steps() == next_diagnosis)
    pass_steady_stretch({good_times.time(), times.time()});
  // A frame needs the room.
  if (times.at_output())
    good_u = std::vector<double>();
  return times.at_output();
}

void Integrator::go_between(double from, double to) {
  times = Clock(to, std::nullopt, from);
  control.end_batch();
  // The state may no longer be at rest.
  control.wake();
  for (pass_output(); !advance();)
    ;
}

void Integrator::diagnose() {
  const double largest = latest.cell_reynolds;
  latest = scheme.diagnose(times.time(), u);
  latest.cell_reynolds = std::max(largest, latest.cell_reynolds);
  // A blow-up inflates the number, so advice goes by its first value past the limit, within reason.
  if (const double limit = latest.cell_reynolds_limit; credible_cell_reynolds <= limit)
    credible_cell_reynolds =
        n_steps() == 0 ? latest.cell_reynolds : std::min(latest.cell_reynolds, 10 * limit);
}

bool Integrator::is_doubtful() {
  return std::isfinite(latest.cell_reynolds_limit) &&
         scheme.spectral_bounds(times.time(), u).coefficients.speed_over_diffusivity *
                 problem.traits.spacing >
             3 * latest.cell_reynolds_limit;
}

// The limit is an estimate, so a fixed step beyond it is put to the test: an unstable wave makes one step
// differ from two of half its length, long before it overflows. The trial goes back over the latest step's
// times.
bool Integrator::is_unstable() {
  const double end = times.time();
  if (!settings.step || *settings.step <= stepping->stability_limit(end, u) ||
      end - *settings.step < settings.start)
    return false;
  const double step = *settings.step;
  const double start = end - step;
  const Schedule::Piece piece = schedule.first_piece(start, end, 1);
  if (piece.end != end)
    return false;
  std::vector<double> once(u.begin(), u.end()), twice = once;
  stepping->advance(piece.inner_start, step, piece.inner_end, once);
  stepping->advance(piece.inner_start, step / 2, start + step / 2, twice);
  stepping->advance(start + step / 2, step / 2, piece.inner_end, twice);
  std::ranges::transform(once, twice, once.begin(), std::minus{});
  const Interval values = global_range(u, communicator);
  return !is_finite_on_all_ranks(once, communicator) ||
         global_range(once, communicator).magnitude() > 0.05 * scale_of(values, step_resolution);
}

// By now a NaN has spread, so the steps are taken again one by one to find where it began.
void Integrator::trace_failure() {
  const double seen = times.time();
  for (recall_state(); is_finite(); take_step()) {
    try {
      diagnose();
    } catch (const RunError &error) {
      fail(error.what());
    }
    if (is_unstable())
      fail(fmt::format("the solution has become unstable by t = {:g}", times.time()));
    remember_state();
    if (times.time() >= seen)
      break;
  }
  // One step spreads it over a stencil, within which the largest value before is the likely source.
  std::vector<double> suspects(u.size());
  for (std::size_t i = 0; i < u.size(); ++i)
    suspects[i] = std::isfinite(u[i]) ? 0 : 1 + std::abs(good_u[i]);
  std::ranges::copy(good_u, u.begin());
  fail(fmt::format("the solution is no longer finite at {}, t = {:g}", scheme.place_of_largest(suspects),
                   times.time()));
}

void Integrator::fail(const std::string &symptom) {
  const double t = times.time();
  std::optional<std::string> cause = problem.fault_in_data(std::min(good_times.time(), t), t);
  if (const double limit = std::min(initial_stability_limit, stepping->stability_limit(t, u));
      !cause && settings.step && *settings.step > limit &&
      (*settings.step > initial_stability_limit || !problem.blows_up(t, u, t - settings.start)))
    cause = fmt::format(
        "The step {:g} is beyond the stability limit {:.3g}: shorten time.step, or set it to auto.",
        *settings.step, *settings.step > initial_stability_limit ? initial_stability_limit : limit);
  if (cause)
    throw RunError(fmt::format("{}. {}", symptom, *cause));
  cause = fault_in_problem(problem, u, t, t, t - settings.start);
  const double reynolds =
      std::max(credible_cell_reynolds, std::min(latest.cell_reynolds, 2 * latest.cell_reynolds_limit));
  throw Breakdown(fmt::format(
      "{}. {}", symptom,
      cause.value_or(problem.advice(reynolds, latest.cell_reynolds_limit, settings.step.has_value()))));
}

void Integrator::archive(Archive &archive) {
  times.archive(archive);
  control.archive(archive);
  archive.shared("max_cell_reynolds", {&latest.cell_reynolds, 1});
}

void Integrator::resume() {
  times.resume();
  if (controls_error || settings.step)
    control.end_batch();
  diagnose();
}

} // namespace holistic
