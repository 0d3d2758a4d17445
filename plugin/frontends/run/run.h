#pragma once

#include "frontends/run/progress.h"
#include "frontends/run/recorder.h"

namespace holistic {

/// What to do with the results that are in the output directory.
enum class StartMode { fresh, restart, overwrite };

/// Resolves `elements: auto` and `construction: auto`: as the checkpoint has them if the run is to resume,
/// and otherwise by trial and by choose(). A run that resumes keeps the step that was chosen for noise that
/// multiplies the field, too. Collective.
Setup with_grid_for(StartMode mode, Setup setup, MPI_Comm communicator);

/// A run as the program makes it: with a log, output files, checkpoints and orderly stops.
class Run {
public:
  /// Builds the simulation, and touches no file. Collective.
  Run(Setup setup, MPI_Comm communicator);

  /// Runs to the end or to an orderly stop. Collective.
  void execute(StartMode mode);

  /// Notes a failure in the summary, if the run had begun. Any one rank may call it.
  void record_failure(const std::string &message) const;
  double time() const;

private:
  /// What the ranks agree on after each round of steps.
  struct Poll {
    double time;
    double elapsed;
    double cell_reynolds;
    bool at_output;
    int signal;
  };

  void announce() const;
  void start_afresh(StartMode mode);
  void resume();
  /// Returns why it stopped early, if it did.
  std::string step_to_end();
  Poll poll() const;
  void save_checkpoint();
  CheckpointPart own_part();
  void report_error() const;
  void write_summary(const std::string &status, const std::string &reason) const;

  double wall_start = MPI_Wtime();
  Setup setup;
  MPI_Comm communicator;
  Ensemble ensemble;
  std::string identity;
  std::optional<OutputDirectory> directory;
  std::optional<Checkpoints> checkpoints;
  Recorder recorder;
  bool has_begun = false;
  double cell_reynolds = 0;
  /// The stepping time of the runs that this one resumes.
  double earlier_seconds = 0;
};

} // namespace holistic
