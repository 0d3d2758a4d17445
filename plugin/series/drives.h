#pragma once

#include "series/model.h"
#include "series/signals.h"

namespace holistic {

/// Turns a lowered closure's drives into fields, by the model's treatment of the quadratic terms.
class DriveFactory {
public:
  /// The model must have a forcing. Throws InputError if a weak model does not suit it.
  DriveFactory(const Model &model, double start_time);

  /// With `over_step`, what varies within a noise_tick() is
  /// averaged over it, as the evolution needs.
  std::unique_ptr<ProjectedSource> make(const DriveSums &sums, Window window, bool at_edge,
                                        bool over_step) const;

  /// The time for which the evolution holds white noise constant, if there is any.
  std::optional<double> noise_tick() const { return tick > 0 ? std::optional(tick) : std::nullopt; }

private:
  const Model &model;
  SignalContext interior;
  double tick = 0;
};

} // namespace holistic
