#include "commands/command.h"
#include "compatibility/format.h"
#include "output/directory.h"
#include "parallel/logging.h"
#include "parallel/ranks.h"
#include "schemes/media/lattice.h"
#include "schemes/media/resolution.h"
#include "simulation/footprint.h"
#include "simulation/progress.h"
#include "simulation/warnings.h"

#include <holistic/errors.h>

#include <cmath>

namespace holistic {

namespace {

/// A login node cannot hold a cluster's grid, so a large one is tried on its first elements.
Setup trial_of(const Setup &setup) {
  double max_elements = 1 << 17;
  Setup whole = with_refinement_fixed(setup);
  if (auto &medium = whole.scheme.medium) {
    // The trial's rasters stay where they are, so a bad cell elsewhere is looked for here.
    try {
      check_lowest_cells(outline_of(setup));
    } catch (const InputError &error) {
      throw InputError(fmt::format("{}: {}", setup.file.string(), error.what()));
    }
    medium->open_store = nullptr;
    const Phases &refinement = *medium->refinement;
    max_elements = std::max(16384. / static_cast<double>(refinement[0] * refinement[1] * refinement[2]), 8.);
  }
  return whole.n_elements() > max_elements ? whole.corner(whole.elements_for(max_elements)) : whole;
}

std::string describe_steps(const Setup &setup, const Simulation &trial) {
  const double step =
      trial.fixed_step() ? *trial.fixed_step() : trial.stepper().proposed_step(0, trial.state());
  const double interval = std::min(setup.output.interval.value_or(setup.time.end), setup.time.end);
  const auto n_whole = static_cast<double>(Clock(setup.time.end, interval).n_outputs_left() - 2);
  const double count =
      n_whole * n_steps_over(interval, step) + n_steps_over(setup.time.end - n_whole * interval, step);
  return fmt::format("{}{:.0f} of {}{}", trial.fixed_step() ? "" : "about ", count, trial.method().name,
                     trial.fixed_step() ? "" : ", if the first step holds");
}

void check_file(const Invocation &invocation) {
  MPI_Comm communicator = invocation.communicator;
  const Setup setup = invocation.setup();
  on_first_rank(communicator, [&] { require_writable(setup.output.directory); });
  const double output_bytes = output_size(setup);
  const Setup part = trial_of(setup);
  const Simulation trial(part, communicator);

  std::vector<std::string> warnings = likely_slips(setup, trial);
  for (const auto &warning : {cell_reynolds_warning(setup, trial, trial.diagnostics().cell_reynolds),
                              memory_shortage(setup, communicator)})
    if (warning)
      warnings.push_back(*warning);
  const std::string steps = describe_steps(setup, trial);

  // The notes are comments, so that the output is itself a parameter file.
  say(communicator, emit_yaml(setup.resolved));
  say(communicator,
      fmt::format("# {} is valid{}.", setup.file.string(),
                  part.domain.n_elements < setup.domain.n_elements
                      ? fmt::format(", as tried on its first {} elements", describe_elements(part.axes()))
                      : ""));
  say(communicator, "# kernel: " + trial.scheme().kernel_name());
  if (setup.scheme.medium)
    say(communicator, fmt::format("# lattice: {} cells",
                                  describe_elements(refined(setup.axes(), *part.scheme.medium->refinement))));
  say(communicator, "# steps:  " + steps);
  say(communicator, fmt::format("# memory: about {} over all ranks, beside the program's own",
                                describe_bytes(memory_needed(setup, n_ranks_of(communicator)))));
  say(communicator, fmt::format("# output: about {} in {} frames", describe_bytes(output_bytes),
                                trial.clock().n_outputs_left()));
  for (const std::string &warning : warnings)
    warn(communicator, warning);
}

const CommandRegistration command({
    .name = "check",
    .help = "Validate a parameter file, and print it resolved with the cost to expect",
    .run = check_file,
});

} // namespace

} // namespace holistic
