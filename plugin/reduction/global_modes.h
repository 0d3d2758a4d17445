#pragma once

#include "fine/model.h"
#include "reduction/computed/reduced_space.h"

namespace holistic {

struct ModeOptions {
  /// Of the response to each load, over its size.
  double tolerance;
  /// The earliest time at which the field is shown, and how fast the loads' signals are.
  double first_frame, signal_rate;
};

struct GlobalModes {
  ReducedSpace columns;
  /// Those that came before the latest solves. It is 0 if the solves failed, or never came to an end.
  std::size_t n_lesser;
};

/// A few fields that hold the whole history of a linear field with a symmetric K and a diagonal M: the Krylov
/// space of (K + sM)⁻¹M on its initial field, its loads and its samples. It grows by one solve for each load
/// at a time, until the latest solves have changed the response to a step in that load by less than the
/// tolerance, at all the times that matter. So it depends on how fast the signals are, and on nothing else of
/// them. Collective.
GlobalModes global_modes(const FineModel &model, std::size_t field, const ModeOptions &options);

/// About how many that takes for one load, when the run is so many times as long as the shortest time that
/// matters.
double usual_n_modes(double ratio_of_times);

/// Beyond so many, a field's modes are given up.
inline constexpr std::size_t most_global_modes = 500;

} // namespace holistic
