#pragma once

// Attempts at a run that write nothing. Every function is collective.

#include "frontends/parameters/setup.h"
#include "session/simulation.h"

namespace holistic {

struct Attempt {
  Verdict verdict{};
  /// What it broke down with.
  std::exception_ptr breakdown{};
  /// Why it has no estimate, if it can have none.
  std::optional<std::string> unwatched{};
  /// Whether it was given up for its work.
  bool is_cut_short = false;
};

/// Solves a task until it has fallen short or is done, or until `most_work` would not finish it. One that
/// `goes_to_end` stops early only for an error that tells nothing more.
Attempt try_in_memory(const Task &task, double most_work = infinity, bool goes_to_end = false);

struct Choice {
  Setup setup;
  /// That of its plan, if the trials have shown it to be within the accuracy.
  std::optional<double> error{};
  /// Why no plan is, if that is so.
  std::optional<std::string> obstacle{};
};

/// Tries a setup's plan, and those that follow, for as long as each takes less than `most_work`. A longer one
/// is foretold by scouted(). For `elements: auto` it then looks for a smaller grid. Throws RunError if finer
/// grids break down at the same time.
Choice searched(Setup setup, MPI_Comm communicator, double most_work = infinity);

/// A long run must not learn near its end that it has to begin again. So it is first solved on a grid that
/// takes a small share of its `work`, and at most `most_work`. This gives a better plan, if that shows the
/// need of one.
std::optional<Setup> scouted(const Setup &setup, double work, MPI_Comm communicator, double most_work);

/// With a plan that reaches its accuracy, if it has one to reach. Throws AccuracyError if there is none.
Setup with_chosen_grid(Setup setup, MPI_Comm communicator);

/// Throws InputError, for `elements: auto` on a problem that has no estimate.
[[noreturn]] void refuse_auto(const Setup &setup, const std::string &reason);

} // namespace holistic
