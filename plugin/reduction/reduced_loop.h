#pragma once

#include "reduction/reduced_system.h"
#include "stepping/time_loop.h"

namespace holistic {

/// The time loop of a reduced system that stands alone, with no Problem. It has the model searched for jumps
/// and pulses: its data once, and its point terms at all the values that the solution reaches.
class ReducedLoop {
public:
  /// For a run over these times. The system must outlive it.
  ReducedLoop(ReducedSystem &system, Interval times);

  /// As TimeLoop::advance().
  void advance(double from, double to, const SteppingOptions &options, std::span<double> u);

  const Interval times;

private:
  /// Returns whether a term changes in time at those values.
  bool survey_terms();
  void start_loop();

  ReducedSystem &system;
  /// Of the field, over which the terms have been searched.
  Interval values;
  std::vector<Variation> of_data, of_terms;
  std::unique_ptr<Dynamics> dynamics;
  std::optional<TimeLoop> loop;
};

} // namespace holistic
