#include "frontends/run/attempts.h"

#include "compatibility/format.h"
#include "frontends/run/identity.h"
#include "frontends/run/trials.h"
#include "parallel/logging.h"
#include "session/work.h"

namespace holistic {

namespace {

std::string saved_identity(const Setup &setup, MPI_Comm communicator) {
  std::string saved;
  OutputDirectory directory(setup.output.directory, communicator);
  if (Checkpoints checkpoints(directory); checkpoints.exist())
    saved = checkpoints.open(false);
  broadcast(saved, communicator);
  return saved;
}

/// It keeps the step that was chosen for noise that multiplies the field, too.
Setup as_saved(Setup setup, const std::string &saved, MPI_Comm communicator) {
  if (!setup.time.stepping.step && setup.problem().multiplies_forcing())
    setup.time.stepping.step = step_in(saved);
  const bool is_fewest = setup.elements == Setup::Elements::fewest;
  if (is_fewest) {
    setup.set_elements(elements_in(saved));
    setup.record_elements(std::vector(setup.axes()));
  }
  const auto is_saved = [&](const ConstructionPointer &one) {
    return one->name == construction_in(saved) && !one->obstacle(setup.problem());
  };
  const auto found = std::ranges::find_if(setup.scheme.candidates, is_saved);
  setup.settle_on(found != setup.scheme.candidates.end() ? ConstructionPointer(*found)
                                                         : setup.construction());
  if (const auto plan = plan_in(saved)) {
    // The run's own record of its parameters has the elements that it chose.
    setup.elements = plan->shows_solved && !is_fewest && !setup.defaults.contains("domain.elements")
                         ? Setup::Elements::left_out
                         : setup.elements;
    setup = with_plan(std::move(setup), *plan);
  }
  if (is_fewest)
    say(communicator,
        fmt::format("Grid:    {} elements, as in the checkpoint", describe_elements(setup.axes())));
  return setup;
}

// An observer is shown each frame once, and a run without an estimate cannot correct itself. So those know
// their grid beforehand. The fewest elements are sought while that is cheap.
Setup afresh(Setup setup, MPI_Comm communicator) {
  const bool is_fewest = setup.elements == Setup::Elements::fewest;
  setup = with_first_plan(std::move(setup), communicator);
  if (const bool must_know = !setup.observers.empty() || !setup.output.estimates_error;
      must_know || is_fewest) {
    const Choice choice = searched(std::move(setup), communicator, must_know ? infinity : work_in_second);
    if (choice.obstacle && !choice.setup.output.estimates_error)
      throw AccuracyError(*choice.obstacle + '.');
    setup = choice.setup;
  }
  if (is_fewest)
    say(communicator, fmt::format("Grid:    {} elements, chosen for an accuracy of {:g}",
                                  describe_elements(setup.axes()), *setup.accuracy));
  return setup;
}

} // namespace

void run_to_accuracy(Setup setup, StartMode mode, MPI_Comm communicator, const RunHooks &hooks) {
  const double wall_start = MPI_Wtime();
  const bool is_chained = mode == StartMode::restart;
  const std::string saved = is_chained ? saved_identity(setup, communicator) : "";
  setup = saved.empty() ? afresh(std::move(setup), communicator)
                        : as_saved(std::move(setup), saved, communicator);
  for (bool resumes = !saved.empty(), is_first = true;; resumes = false) {
    Run run(std::move(setup), communicator, wall_start);
    Sequel sequel = resumes ? Sequel{} : run.foresee(is_first);
    const bool has_run = !sequel.setup;
    if (has_run) {
      if (std::exchange(is_first, false)) {
        run.warn_of_mistakes();
        hooks.on_start();
      }
      try {
        sequel = run.execute(std::exchange(mode, StartMode::overwrite), is_chained);
      } catch (const AccuracyError &) {
        throw;
      } catch (...) {
        hooks.on_failure(run);
        throw;
      }
    }
    if (!sequel.setup)
      return;
    setup = std::move(*sequel.setup);
    if (has_run)
      say(communicator, fmt::format("Begins again on {}, as {}.", describe_grid(setup), sequel.reason));
  }
}

} // namespace holistic
