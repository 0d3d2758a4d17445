#pragma once

// From one attempt at a run to the next. Every function that takes a communicator is collective.

#include "frontends/parameters/setup.h"
#include "session/verdict.h"

namespace holistic {

/// The setup with its construction settled, and its first plan if it is to reach an accuracy.
Setup with_first_plan(Setup setup, MPI_Comm communicator);

/// With another plan, and the grid of the frames that goes with it.
Setup with_plan(Setup setup, const Plan &plan);

/// Such as "64 x 64 elements" or "a lattice of 128 x 128 cells".
std::string describe_grid(const Setup &setup);

/// A parameter file that repeats the run.
std::string resolved_text(const Setup &setup);

/// What follows an attempt that has fallen short.
struct Sequel {
  std::optional<Setup> setup{};
  /// Why the run begins again, or else why it cannot and what it would need.
  std::string reason{};
};

/// `seconds_left` is what the wall limit leaves for the next attempt, if that must end within it.
Sequel sequel_of(const Setup &setup, const Verdict &verdict, MPI_Comm communicator,
                 double seconds_left = infinity);

/// Whether a finer grid has broken down at the time at which the last did, so that the equation is to blame.
bool confirms_breakdown(const Setup &setup, const Verdict &verdict);

} // namespace holistic
