#pragma once

#include "stepping/integrator.h"

#include <holistic/time_options.h>

namespace holistic {

/// For a call of advance(). Throws InputError.
SteppingOptions stepping_options(const TimeOptions &given, double from, double to);

/// For a call of estimate_error(). Throws InputError.
void require_time_to_judge(double start, double t);

/// A step with which classical Runge–Kutta is stable near this state. Collective.
double stable_step(OdeSystem &system, double t, std::span<const double> u);

/// A program advances by many short calls. They share one Integrator, so that its method suits the whole run,
/// and each call takes up the steps and the factorisations of the last.
class TimeLoop {
public:
  /// The dynamics must outlive it. Its states are fresh from an initial field at the time `start`.
  TimeLoop(const Dynamics &dynamics, double start)
      : dynamics(dynamics), start(start), state(dynamics.system.extent().size()) {}

  /// The run is expected to go on until `horizon`. If this throws, `u` stays as it was. Collective.
  Diagnostics advance(double from, double to, double horizon, SteppingOptions options, std::span<double> u);

private:
  bool can_go_on(double from, double to, const SteppingOptions &options) const;

  const Dynamics &dynamics;
  double start;
  std::vector<double> state;
  std::unique_ptr<Integrator> integrator;
};

} // namespace holistic
