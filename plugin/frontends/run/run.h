#pragma once

#include "frontends/run/progress.h"
#include "frontends/run/recorder.h"
#include "frontends/run/refinement.h"

namespace holistic {

/// What to do with the results that are in the output directory.
enum class StartMode { fresh, restart, overwrite };

/// One attempt at a run, as the program makes it: with a log, output files, checkpoints and orderly stops.
class Run {
public:
  /// Builds the simulation, and touches no file. Collective.
  Run(Setup setup, MPI_Comm communicator, double wall_start);

  /// Collective.
  void warn_of_mistakes() const;

  /// A better plan, if the data or a cheap trial show that this one will not do. Collective.
  Sequel foresee(bool scouts) const;

  /// Runs to the end, to an orderly stop, or until it is clear that it must begin again. A run that
  /// `is_chained` may take several jobs. Collective.
  Sequel execute(StartMode mode, bool is_chained);

  /// Notes a failure in the summary, if the run had begun. Any one rank may call it.
  void record_failure(const std::string &message) const;
  double time() const;
  bool is_steady() const { return setup.outline.is_steady; }

private:
  /// What the ranks agree on after each round of steps.
  struct Poll {
    double time;
    double elapsed;
    double cell_reynolds;
    bool at_output;
    int signal;
    bool has_seen_enough;
  };

  void announce() const;
  void start_afresh(StartMode mode);
  void resume();
  /// Returns why it stopped early, if it did.
  std::string step_to_end();
  Poll poll() const;
  void save_checkpoint();
  CheckpointPart own_part();
  /// Sets the sequel, if the run has fallen short.
  void decide(Verdict verdict);
  Sequel after_breakdown(const Breakdown &breakdown);
  void finish(const std::string &stop);
  /// For a chaotic run, the time until which its frames are right point by point.
  std::optional<double> pointwise_until() const;
  void write_summary(const std::string &status, const std::string &reason,
                     const std::string &stop = "") const;

  double wall_start;
  Setup setup;
  MPI_Comm communicator;
  Ensemble ensemble;
  std::string identity;
  std::optional<OutputDirectory> directory;
  std::optional<Checkpoints> checkpoints;
  Recorder recorder;
  bool has_begun = false, is_chained = false;
  std::optional<Sequel> sequel;
  double cell_reynolds = 0;
  /// The stepping time of the runs that this one resumes.
  double earlier_seconds = 0;
};

} // namespace holistic
