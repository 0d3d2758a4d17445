#pragma once

#include "deal_ii/mesh/coarse_system.h"
#include "deal_ii/time_loop.h"

namespace holistic {

/// The time loop of a program's coarse system. It searches the program's functions for jumps and pulses: the
/// signals once, and the reactions at all the values that the solution reaches.
class CoarseLoop {
public:
  /// For a run over these times. The system must outlive it.
  CoarseLoop(CoarseSystem &system, Interval times);

  /// As TimeLoop::advance().
  void advance(double from, double to, const SteppingOptions &options, std::span<double> u);

  const Interval times;

private:
  /// Returns whether a reaction changes in time at those values.
  bool survey_reactions();
  void start_loop();

  CoarseSystem &system;
  /// Of the field, over which the reactions have been searched.
  Interval values;
  std::vector<Variation> of_signals, of_reactions;
  std::optional<TimeLoop> loop;
};

} // namespace holistic
