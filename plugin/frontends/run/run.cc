#include "frontends/run/run.h"

#include "compatibility/format.h"
#include "frontends/parameters/task.h"
#include "frontends/run/accuracy.h"
#include "frontends/run/footprint.h"
#include "frontends/run/identity.h"
#include "frontends/run/signals.h"
#include "frontends/run/warnings.h"
#include "output/summary.h"
#include "parallel/logging.h"
#include "support/activity.h"
#include "support/infinity.h"
#include "support/version.h"

#include <holistic/errors.h>

#include <cmath>

namespace holistic {

namespace {

constexpr const char *summary_name = "summary.json";
constexpr const char *parameters_name = "parameters.yaml";

double next_multiple(double time, std::optional<double> interval) {
  // The margin outweighs the rounding that a clock forgives, however short the interval.
  return interval ? std::max((std::floor(time * (1 + 1e-11) / *interval) + 1) * *interval, time * (1 + 1e-11))
                  : infinity;
}

} // namespace

Setup with_grid_for(StartMode mode, Setup setup, MPI_Comm communicator) {
  std::string saved;
  if (mode == StartMode::restart) {
    OutputDirectory directory(setup.output.directory, communicator);
    if (Checkpoints checkpoints(directory); checkpoints.exist())
      saved = checkpoints.open(false);
    broadcast(saved, communicator);
  }
  if (!setup.time.stepping.step && setup.problem().multiplies_forcing())
    setup.time.stepping.step = step_in(saved);
  if (setup.chooses_elements) {
    setup = saved.empty() ? with_chosen_grid(std::move(setup), communicator)
                          : with_elements(std::move(setup), elements_in(saved));
    say(communicator,
        fmt::format("Grid:    {} elements, {}", describe_elements(setup.axes()),
                    saved.empty() ? fmt::format("chosen for an accuracy of {:g}", *setup.accuracy)
                                  : "as in the checkpoint"));
  }
  const auto is_saved = [&](const ConstructionPointer &one) {
    return one->name == construction_in(saved) && !one->obstacle(setup.problem());
  };
  const auto found = std::ranges::find_if(setup.scheme.candidates, is_saved);
  setup.settle_on(found != setup.scheme.candidates.end() ? ConstructionPointer(*found)
                                                         : setup.construction());
  return setup;
}

Run::Run(Setup given, MPI_Comm communicator)
    : setup(within_ram(std::move(given), communicator)), communicator(communicator),
      ensemble(ensemble_of(setup, communicator)), recorder(setup, ensemble) {
  if (setup.output.estimates_error)
    ensemble.watch_error(setup.accuracy.has_value());
  on_first_rank(communicator, [&] { identity = identity_of(setup, ensemble.front()); });
}

double Run::time() const {
  return ensemble.front().clock().finished() ? setup.time.end : ensemble.least_time();
}

void Run::announce() const {
  const Simulation &simulation = ensemble.front();
  const auto step = simulation.fixed_step();
  const int n_ranks = n_ranks_of(communicator);
  const std::string &construction = simulation.construction().name;
  say(communicator,
      fmt::format("Scheme:  {} on {} elements, kernel {}, {} rank{}{}",
                  setup.scheme.type + (construction != setup.scheme.type ? " (" + construction + ")" : ""),
                  describe_elements(setup.axes()), simulation.scheme().kernel_name(), n_ranks,
                  n_ranks > 1 ? "s" : "",
                  setup.n_members ? fmt::format(", {} members", *setup.n_members) : ""));
  if (!simulation.scheme().description.empty())
    say(communicator, simulation.scheme().description);
  const auto &typed = setup.time.stepping.step;
  say(communicator,
      fmt::format("Stepper: {} with {}{}, to t = {:g}", simulation.method().name,
                  step ? fmt::format("step {:g}", *step) : "an automatic step",
                  typed && typed != step ? " (shortened to divide output.interval)" : "", setup.time.end));
  for (const std::string &warning : likely_mistakes(setup, simulation))
    warn(communicator, warning);
}

void Run::start_afresh(StartMode mode) {
  const std::string place = directory->path().string();
  if (mode == StartMode::restart)
    say(communicator,
        fmt::format("There is no checkpoint in {} to resume, so the run starts afresh.", place));
  if (mode == StartMode::fresh && checkpoints->exist())
    on_first_rank(communicator, [&] {
      if (read_summary(directory->path() / summary_name, "status") != "finished")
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

void Run::execute(StartMode mode) {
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
    replace_file(parameters,
                 fmt::format("# Resolved by holistic {}\n{}", version(), emit_yaml(setup.resolved)));
  });
  recorder.open(*directory);
  std::string reason;
  try {
    reason = step_to_end();
  } catch (...) {
    recorder.dismiss_observers();
    throw;
  }
  recorder.dismiss_observers();
  on_first_rank(communicator, [&] { write_summary(reason.empty() ? "finished" : "stopped", reason); });

  const std::string totals = fmt::format("t = {:g} after {} steps, in {}", time(), ensemble.front().n_steps(),
                                         describe_seconds(MPI_Wtime() - wall_start));
  say(communicator, reason.empty()
                        ? fmt::format("Finished at {}.", totals)
                        : fmt::format("Stopped by {} at {}. Continue with --restart.", reason, totals));
  report_error();
  say(communicator, fmt::format("Results are in {}", directory->path().string()));
}

void Run::report_error() const {
  say(communicator, describe(ensemble.front().error_estimate()));
  if (const auto warning = error_warning(setup, ensemble.front()))
    warn(communicator, *warning);
}

Run::Poll Run::poll() const {
  std::array values{-ensemble.least_time(), MPI_Wtime() - wall_start, ensemble.cell_reynolds(),
                    ensemble.at_output() ? 0. : 1., static_cast<double>(stop_signal())};
  MPI_Allreduce(MPI_IN_PLACE, values.data(), values.size(), MPI_DOUBLE, MPI_MAX, communicator);
  return {-values[0], values[1], values[2], values[3] == 0, static_cast<int>(values[4])};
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
      return state.signal != 0 ? name_of_signal(state.signal) : "time.wall_limit";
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

void Run::write_summary(const std::string &status, const std::string &reason) const {
  const Simulation &simulation = ensemble.front();
  Summary summary{{"version", version()},
                  {"status", status},
                  {"time", time()},
                  {"steps", simulation.n_steps()},
                  {"frames", simulation.n_frames()},
                  {"ranks", std::int64_t{n_ranks_of(communicator)}},
                  {"elements", static_cast<std::int64_t>(setup.n_elements())},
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
    if (setup.fields().size() > 1)
      summary.emplace_back("estimated_error_field", estimate.field);
  }
  if (const auto &seconds = simulation.scheme().closure_seconds)
    summary.insert(summary.end(),
                   {{"construction", simulation.construction().name}, {"closure_seconds", *seconds}});
  summary.emplace_back("estimate_seconds", simulation.timings().estimate);
  if (!reason.empty())
    summary.emplace_back("reason", reason);
  if (simulation.fixed_step())
    summary.emplace_back("step", *simulation.fixed_step());
  if (setup.n_members)
    summary.emplace_back("members", *setup.n_members);
  for (const auto &[name, figure] : simulation.diagnostics().figures)
    summary.emplace_back(name, figure);
  holistic::write_summary(directory->path() / summary_name, summary);
}

void Run::record_failure(const std::string &message) const {
  if (has_begun)
    write_summary("failed", message);
}

} // namespace holistic
