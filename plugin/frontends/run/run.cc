#include "frontends/run/run.h"

#include "compatibility/format.h"
#include "frontends/parameters/task.h"
#include "frontends/run/accuracy.h"
#include "frontends/run/footprint.h"
#include "frontends/run/identity.h"
#include "frontends/run/signals.h"
#include "frontends/run/trials.h"
#include "frontends/run/warnings.h"
#include "output/summary.h"
#include "parallel/logging.h"
#include "session/work.h"
#include "support/activity.h"
#include "support/infinity.h"
#include "support/version.h"

#include <holistic/errors.h>

#include <cmath>

namespace holistic {

namespace {

constexpr const char *summary_name = "summary.json";
constexpr const char *parameters_name = "parameters.yaml";
constexpr const char *by_wall_limit = "time.wall_limit";

double next_multiple(double time, std::optional<double> interval) {
  // The margin outweighs the rounding that a clock forgives, however short the interval.
  return interval ? std::max((std::floor(time * (1 + 1e-11) / *interval) + 1) * *interval, time * (1 + 1e-11))
                  : infinity;
}

} // namespace

Run::Run(Setup given, MPI_Comm communicator, double wall_start)
    : wall_start(wall_start), setup(within_ram(std::move(given), communicator)), communicator(communicator),
      ensemble(ensemble_of(setup, communicator)), recorder(setup, ensemble) {
  if (setup.output.estimates_error)
    ensemble.watch_error();
  on_first_rank(communicator, [&] { identity = identity_of(setup, ensemble.front()); });
}

double Run::time() const {
  return setup.outline.is_steady               ? 0
         : ensemble.front().clock().finished() ? setup.time.end
                                               : ensemble.least_time();
}

void Run::announce() const {
  const Simulation &simulation = ensemble.front();
  const auto step = simulation.fixed_step();
  const int n_ranks = n_ranks_of(communicator);
  const std::string &construction = simulation.construction().name;
  say(communicator,
      fmt::format("Scheme:  {} on {} elements, kernel {}, {} rank{}{}",
                  setup.scheme.type + (construction != setup.scheme.type ? " (" + construction + ")" : ""),
                  describe_elements(simulation.solved_axes()), simulation.scheme().kernel_name(), n_ranks,
                  n_ranks > 1 ? "s" : "",
                  setup.n_members ? fmt::format(", {} members", *setup.n_members) : ""));
  if (!simulation.scheme().description.empty())
    say(communicator, simulation.scheme().description);
  if (setup.outline.is_steady)
    return;
  const auto &typed = setup.time.stepping.step;
  say(communicator,
      fmt::format("Stepper: {} with {}{}, to t = {:g}", simulation.method().name,
                  step ? fmt::format("step {:g}", *step) : "an automatic step",
                  typed && typed != step ? " (shortened to divide output.interval)" : "", setup.time.end));
}

void Run::warn_of_mistakes() const {
  for (const std::string &warning : likely_mistakes(setup, ensemble.front()))
    warn(communicator, warning);
}

Sequel Run::foresee(bool scouts) const {
  const Verdict verdict = ensemble.verdict();
  if (!verdict.is_sound())
    return sequel_of(setup, verdict, communicator);
  if (!scouts || verdict.work < 3 * work_in_second)
    return {};
  // A trial has no checkpoints.
  const double seconds = std::min(300., setup.time.wall_limit.value_or(infinity) / 8);
  return {scouted(setup, verdict.work, communicator, seconds * work_in_second * n_ranks_of(communicator))};
}

// A run that would not end within the wall limit on this grid either is one of several jobs.
void Run::decide(Verdict verdict) {
  if (sequel || verdict.is_sound())
    return;
  const double left = setup.time.wall_limit.value_or(infinity) - poll().elapsed;
  const bool must_fit = !is_chained && verdict.seconds * (1 - poll().time / setup.time.end) < left;
  sequel = sequel_of(setup, verdict, communicator, must_fit ? left : infinity);
}

void Run::start_afresh(StartMode mode) {
  const std::string place = directory->path().string();
  if (mode == StartMode::restart)
    say(communicator,
        fmt::format("There is no checkpoint in {} to resume, so the run starts afresh.", place));
  if (mode == StartMode::fresh && checkpoints->exist())
    on_first_rank(communicator, [&] {
      const auto summary = directory->path() / summary_name;
      if (const std::string status = read_summary(summary, "status");
          status != "finished" && (status != "inaccurate" || !read_summary(summary, "stopped_by").empty()))
        throw InputError(
            fmt::format("{} holds an unfinished run with a checkpoint; continue it with --restart, or "
                        "discard it with --overwrite",
                        place));
    });
  directory->clear(Checkpoints::names);
}

void Run::resume() {
  const std::string saved = checkpoints->open();
  on_first_rank(communicator, [&] { require_same_identity(saved, identity, setup.defaults); });
  ensemble.restore(*checkpoints, {own_part()});
  const double now = max_over_ranks(ensemble.greatest_time(), communicator);
  if (setup.time.end < now * (1 - 1e-9))
    throw InputError(
        fmt::format("cannot restart, as time.end is {:g} and the checkpoint is already at t = {:g}",
                    setup.time.end, now));
  directory->remove_pictures();
  say(communicator, fmt::format("Resuming from the checkpoint at t = {:g}.", time()));
}

Sequel Run::execute(StartMode mode, bool chained) {
  is_chained = chained;
  announce();
  directory.emplace(setup.output.directory, communicator);
  checkpoints.emplace(*directory);
  std::vector<std::string> names = recorder.file_names();
  names.insert(names.end(), {summary_name, parameters_name, Checkpoints::names[0], Checkpoints::names[1]});
  directory->require_ours(names);
  if (mode == StartMode::restart && checkpoints->exist())
    resume();
  else
    start_afresh(mode);

  directory->claim(summary_name);
  has_begun = true;
  const auto parameters = directory->claim(parameters_name);
  on_first_rank(communicator, [&] {
    write_summary("running", "");
    replace_file(parameters, fmt::format("# Resolved by holistic {}\n{}", version(), resolved_text(setup)));
  });
  recorder.open(*directory);
  std::string stop;
  try {
    stop = step_to_end();
  } catch (const Breakdown &breakdown) {
    recorder.dismiss_observers();
    return after_breakdown(breakdown);
  } catch (...) {
    recorder.dismiss_observers();
    throw;
  }
  recorder.dismiss_observers();
  if (stop.empty())
    decide(ensemble.verdict());
  if (sequel && sequel->setup)
    return *sequel;
  finish(stop);
  return {};
}

Sequel Run::after_breakdown(const Breakdown &breakdown) {
  std::string symptom = breakdown.what();
  symptom += symptom.ends_with('.') ? "" : ".";
  if (!ensemble.front().estimator() || !setup.plan || !setup.accuracy)
    throw RunError(fmt::format(
        "{}{}", symptom,
        why_no_estimate(ensemble.front().trajectory().discretisation)
            ? ""
            : " Only a finer grid can tell whether this one is to blame, and this run keeps its own."));
  Verdict verdict = ensemble.verdict();
  verdict.broke_down = time();
  if (confirms_breakdown(setup, verdict))
    throw RunError(
        fmt::format("{} A coarser grid agreed{}.", symptom, setup.outline.is_steady ? "" : " on the time"));
  Sequel next = sequel_of(setup, verdict, communicator);
  if (!next.setup)
    throw RunError(fmt::format("{} No finer grid could confirm that: {}.", symptom, next.reason));
  return next;
}

void Run::finish(const std::string &stop) {
  const Simulation &simulation = ensemble.front();
  const Verdict verdict = ensemble.verdict();
  // What a signal or one of several jobs leaves undone is for the restart to mend.
  if (!sequel && !verdict.is_sound() && stop == by_wall_limit && !is_chained)
    sequel = {std::nullopt, fmt::format("on {} the run is not within domain.accuracy, and time.wall_limit "
                                        "leaves no time for a finer grid. Go on with --restart",
                                        describe_grid(setup))};
  const bool is_inaccurate = sequel.has_value();
  on_first_rank(communicator, [&] {
    is_inaccurate ? write_summary("inaccurate", sequel->reason, stop)
                  : write_summary(stop.empty() ? "finished" : "stopped", stop);
  });
  const std::string totals = fmt::format("t = {:g} after {} steps, in {}", time(), simulation.n_steps(),
                                         describe_seconds(MPI_Wtime() - wall_start));
  say(communicator,
      setup.outline.is_steady
          ? fmt::format("Found the steady state in {}.", describe_seconds(MPI_Wtime() - wall_start))
      : stop.empty() ? fmt::format("Finished at {}.", totals)
                     : fmt::format("Stopped by {} at {}. Continue with --restart.", stop, totals));
  say(communicator, describe(simulation.error_estimate()));
  for (const auto &[name, value] : recorder.measures().latest())
    say(communicator, fmt::format("{} = {:.6g}", name, value));
  if (const auto until = pointwise_until())
    say(communicator, fmt::format("The solution is chaotic. That error is the most that is made in a time of "
                                  "{:.3g}, and the frames are right point by point until t = {:.3g}.",
                                  setup.plan->renewal, *until));
  if (const auto warning = setup.plan && setup.accuracy ? std::nullopt : error_warning(setup, simulation))
    warn(communicator, *warning);
  say(communicator, fmt::format("Results are in {}", directory->path().string()));
  if (is_inaccurate)
    throw AccuracyError(sequel->reason + '.');
}

std::optional<double> Run::pointwise_until() const {
  const ErrorEstimator *estimator = ensemble.front().estimator();
  return estimator && setup.plan && setup.plan->renewal > 0
             ? std::optional(estimator->companions.agreed_until)
             : std::nullopt;
}

Run::Poll Run::poll() const {
  const ErrorEstimator *estimator = ensemble.front().estimator();
  std::array values{-ensemble.least_time(),
                    MPI_Wtime() - wall_start,
                    ensemble.cell_reynolds(),
                    ensemble.at_output() ? 0. : 1.,
                    static_cast<double>(stop_signal()),
                    estimator && estimator->has_seen_enough() ? 1. : 0.};
  MPI_Allreduce(MPI_IN_PLACE, values.data(), values.size(), MPI_DOUBLE, MPI_MAX, communicator);
  return {-values[0], values[1], values[2], values[3] == 0, static_cast<int>(values[4]), values[5] > 0};
}

std::string Run::step_to_end() {
  const Simulation &simulation = ensemble.front();
  Poll state = poll();
  ProgressLine progress(state.time, setup.time.end);
  double saved_at = state.elapsed;
  double pause = next_multiple(state.time, setup.checkpoint.interval);
  bool has_warned = false;
  const std::int64_t earlier_steps = simulation.n_steps();
  std::optional<Activity> first_step(std::in_place, "Taking the first step");
  cell_reynolds = state.cell_reynolds;
  while (!simulation.clock().finished()) {
    ensemble.advance(pause);
    state = poll();
    if (simulation.n_steps() > earlier_steps) {
      first_step.reset();
      // A steady run has nothing to save, so a signal may end it at any time.
      if (!is_steady())
        note_step_taken();
    }
    cell_reynolds = state.cell_reynolds;
    if (const auto warning =
            has_warned ? std::nullopt : cell_reynolds_warning(setup, simulation, cell_reynolds)) {
      progress.clear();
      warn(communicator, *warning);
      has_warned = true;
    }
    if (state.at_output)
      recorder.record();
    if (setup.plan && !sequel && (state.at_output ? poll() : state).has_seen_enough) {
      decide(ensemble.verdict());
      if (sequel->setup)
        break;
    }
    if (simulation.clock().finished()) {
      setup.checkpoint.at_end ? save_checkpoint() : recorder.secure();
      break;
    }

    const bool must_stop = state.signal != 0 || state.elapsed >= setup.time.wall_limit.value_or(infinity);
    if (must_stop || state.time >= pause * (1 - 1e-12) ||
        state.elapsed >= saved_at + setup.checkpoint.wall_interval.value_or(infinity)) {
      // A state that is probably blowing up must not replace a good one.
      if (!ensemble.is_doubtful() || (must_stop && !checkpoints->exist()))
        save_checkpoint();
      saved_at = poll().elapsed;
      pause = next_multiple(state.time, setup.checkpoint.interval);
    }
    if (must_stop)
      return state.signal != 0 ? name_of_signal(state.signal) : by_wall_limit;
    if (rank_of(communicator) == 0)
      progress.update(state.time, simulation.n_steps());
  }
  return "";
}

CheckpointPart Run::own_part() {
  return {"run", communicator, [this](Archive &archive) {
            recorder.archive(archive);
            double seconds = earlier_seconds + ensemble.stepping_seconds();
            archive.shared("stepping_seconds", {&seconds, 1});
            earlier_seconds = seconds - ensemble.stepping_seconds();
          }};
}

void Run::save_checkpoint() {
  recorder.secure();
  std::vector<CheckpointPart> parts = ensemble.parts();
  parts.push_back(own_part());
  checkpoints->save(parts, identity);
}

void Run::write_summary(const std::string &status, const std::string &reason, const std::string &stop) const {
  const Simulation &simulation = ensemble.front();
  Summary summary{
      {"version", version()},
      {"status", status},
      {"time", time()},
      {"steps", simulation.n_steps()},
      {"frames", simulation.n_frames()},
      {"ranks", std::int64_t{n_ranks_of(communicator)}},
      {"elements", static_cast<std::int64_t>(setup.n_elements())},
      {"solved_elements", static_cast<std::int64_t>(elements_of(simulation.solved_axes()).size())},
      {"scheme", setup.scheme.type},
      {"kernel", simulation.scheme().kernel_name()},
      {"method", simulation.method().name},
      {"stepping_seconds", earlier_seconds + ensemble.stepping_seconds()},
      {"wall_seconds", MPI_Wtime() - wall_start},
      {"max_cell_reynolds", std::max(cell_reynolds, ensemble.cell_reynolds())}};
  const ErrorEstimate estimate = simulation.error_estimate();
  summary.emplace_back("estimated_error", nullptr);
  if (estimate.relative) {
    summary.back().second = *estimate.relative;
    const std::array place{estimate.x, estimate.y, estimate.z};
    for (std::size_t axis = 0; axis < setup.axes().size(); ++axis)
      summary.emplace_back(std::string("estimated_error_") + axis_names[axis], place[axis]);
    summary.emplace_back("estimated_error_time", estimate.time);
    if (setup.fields().size() > 1 || estimate.field != setup.fields().front())
      summary.emplace_back("estimated_error_field", estimate.field);
  }
  if (const auto until = pointwise_until())
    summary.emplace_back("pointwise_until", *until);
  if (setup.scheme.type == "holistic")
    summary.emplace_back("construction", simulation.construction().name);
  if (const auto &seconds = simulation.scheme().closure_seconds)
    summary.emplace_back("closure_seconds", *seconds);
  summary.emplace_back("estimate_seconds", simulation.timings().estimate);
  if (!reason.empty())
    summary.emplace_back("reason", reason);
  if (!stop.empty())
    summary.emplace_back("stopped_by", stop);
  if (simulation.fixed_step())
    summary.emplace_back("step", *simulation.fixed_step());
  if (setup.n_members)
    summary.emplace_back("members", *setup.n_members);
  summary.emplace_back("measures", recorder.measures().latest());
  for (const auto &[name, figure] : simulation.diagnostics().figures)
    summary.emplace_back(name, figure);
  holistic::write_summary(directory->path() / summary_name, summary);
}

void Run::record_failure(const std::string &message) const {
  if (has_begun)
    write_summary("failed", message);
}

} // namespace holistic
