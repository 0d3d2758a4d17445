#include "compatibility/format.h"
#include "fine/lattice/lattice.h"
#include "formulas/calculus.h"
#include "frontends/commands/command.h"
#include "frontends/parameters/task.h"
#include "frontends/run/footprint.h"
#include "frontends/run/progress.h"
#include "frontends/run/refinement.h"
#include "frontends/run/trials.h"
#include "frontends/run/warnings.h"
#include "output/directory.h"
#include "parallel/logging.h"
#include "parallel/ranks.h"
#include "session/work.h"

#include <holistic/errors.h>

#include <cmath>

namespace holistic {

namespace {

/// Moves a medium's corner to a place that is no hole, as the corners of a scanned core are.
void move_to_material(Setup &part, const Setup &whole) {
  Formula sum;
  for (std::size_t axis = 0; axis < whole.axes().size(); ++axis)
    sum = sum +
          partial(whole.outline.system.equations.front().diffusive_flux(axis), Symbol::field(0, along(axis)));
  if (!sum.is_given())
    return;
  const Expression diffusivity = sum.expression();
  const std::vector<Axis> &all = whole.axes();
  constexpr std::array steps{0.819173, 0.671044, 0.549700};
  for (int attempt = 0; attempt < 1000; ++attempt) {
    std::vector<Axis> axes = part.axes();
    Position centre{};
    for (std::size_t a = 0; a < axes.size(); ++a) {
      const double spare = static_cast<double>(all[a].n_elements - axes[a].n_elements + 1);
      const double shift = std::floor(std::fmod(attempt * steps[a], 1.) * spare) * all[a].spacing();
      axes[a].low += shift;
      axes[a].high += shift;
      centre[a] = std::lerp(axes[a].low, axes[a].high, 0.4999);
    }
    if (diffusivity.at(centre, 0) == 0)
      continue;
    part.outline.axes = axes;
    return;
  }
}

/// A login node cannot hold a cluster's grid, so a large one is tried on some of its elements.
Setup trial_of(const Setup &setup, const std::optional<Phases> &refinement) {
  const double max_elements =
      refinement
          ? std::max(16384. / static_cast<double>((*refinement)[0] * (*refinement)[1] * (*refinement)[2]), 8.)
          : 1 << 17;
  Setup part = setup.for_trials();
  if (part.n_elements() > max_elements) {
    part = part.corner(part.elements_for(max_elements));
    move_to_material(part, setup);
  }
  return part;
}

std::string describe_steps(const Setup &setup, const Simulation &trial) {
  if (setup.outline.is_steady)
    return "none, as it solves for the steady state";
  const double step =
      trial.fixed_step() ? *trial.fixed_step() : trial.stepper().proposed_step(0, trial.state());
  const double interval = std::min(setup.output.interval.value_or(setup.time.end), setup.time.end);
  const auto n_whole = static_cast<double>(Clock(setup.time.end, interval).n_outputs_left() - 2);
  const double count =
      n_whole * n_steps_over(interval, step) + n_steps_over(setup.time.end - n_whole * interval, step);
  return fmt::format("{}{:.0f} of {}{}", trial.fixed_step() ? "" : "about ", count, trial.method().name,
                     trial.fixed_step() ? "" : ", if the first step holds");
}

/// The grid and the construction that it is solved with, as if they had been typed.
Setup as_solved(Setup setup) {
  if (const auto level = level_of(setup)) {
    const Approach approach = setup.construction()->at(setup.problem(), *level);
    setup.time.stepping = task_of(setup, MPI_COMM_SELF).stepping;
    setup.record_elements(approach.axes);
    setup.scheme.candidates = {approach.construction ? approach.construction : setup.construction()};
    setup.plan.reset();
  }
  return setup;
}

/// A login node has a few seconds for trials.
Choice choice_for(Setup setup, MPI_Comm communicator) {
  if (ram_shortage(setup, communicator)) {
    setup.settle_on(setup.construction());
    return {setup};
  }
  setup = with_first_plan(std::move(setup), communicator);
  try {
    return searched(setup, communicator, 2 * work_in_second);
  } catch (const RunError &error) {
    return {setup, std::nullopt, fmt::format("a trial failed: {}", error.what())};
  }
}

void check_file(const Invocation &invocation) {
  MPI_Comm communicator = invocation.communicator;
  const auto [setup, error, obstacle] = choice_for(invocation.typed_setup(), communicator);
  setup.scan_rasters();
  on_first_rank(communicator, [&directory = setup.output.directory] { require_writable(directory); });
  const double output_bytes = output_size(setup);
  const Setup solved = as_solved(setup);
  const std::optional<Phases> refinement = solved.construction()->refinement(solved.problem());
  const Setup part = trial_of(solved, refinement);
  const Simulation trial(task_of(part, communicator));

  std::vector<std::string> warnings = likely_mistakes(setup, trial);
  for (const auto &warning : {cell_reynolds_warning(setup, trial, trial.diagnostics().cell_reynolds),
                              ram_shortage(setup, communicator), obstacle})
    if (warning)
      warnings.push_back(*warning);
  const std::string steps = describe_steps(setup, trial);

  // The notes are comments, so that the output is itself a parameter file.
  say(communicator, resolved_text(setup));
  say(communicator,
      fmt::format("# {} is valid{}.", setup.file.string(),
                  part.n_along_x() < solved.n_along_x()
                      ? fmt::format(", as tried on {} of its elements", describe_elements(part.axes()))
                      : ""));
  if (setup.plan)
    say(communicator, fmt::format("# solved: on {}{}", describe_grid(setup),
                                  error      ? fmt::format(", with an estimated error of {:.2g}", *error)
                                  : obstacle ? ""
                                             : ", or finer if the run finds that too coarse"));
  say(communicator, "# kernel: " + trial.scheme().kernel_name());
  if (refinement)
    say(communicator,
        fmt::format("# lattice: {} cells", describe_elements(refined(solved.axes(), *refinement))));
  say(communicator, "# steps:  " + steps);
  say(communicator, fmt::format("# memory: about {} over all ranks, beside the program's own",
                                describe_bytes(ram_needed(setup, n_ranks_of(communicator)))));
  say(communicator, fmt::format("# output: about {} in {} frames", describe_bytes(output_bytes),
                                trial.clock().n_outputs_left()));
  for (const std::string &warning : warnings)
    warn(communicator, warning);
}

const CommandRegistration check_command({
    .name = "check",
    .help = "Validate a parameter file, and print it resolved with the cost to expect",
    .run = check_file,
});

} // namespace

} // namespace holistic
