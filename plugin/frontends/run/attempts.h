#pragma once

#include "frontends/run/run.h"

namespace holistic {

/// What the program does round a run.
struct RunHooks {
  /// Is called when the set-up is over, and files are about to change.
  std::function<void()> on_start = [] {};
  /// Is called while an exception is being handled, perhaps on some ranks only.
  std::function<void(const Run &)> on_failure = [](const Run &) {};
};

/// Runs a file, and begins again on finer grids until it is within its accuracy. A run that resumes keeps the
/// construction and the plan of its checkpoint. Throws AccuracyError, once the frames are written, if they
/// are not within it. Collective.
void run_to_accuracy(Setup setup, StartMode mode, MPI_Comm communicator, const RunHooks &hooks = {});

} // namespace holistic
