#pragma once

#include "fine/model.h"

namespace holistic {

struct ModeOptions {
  /// Of the response to each load, over its size.
  double tolerance;
  /// The earliest time at which the field is shown.
  double first_frame;
  /// Whether the fine system is factored.
  bool is_direct;
};

/// A few fields that hold the whole history of a linear field with a symmetric K: the Krylov space of (K +
/// sM)⁻¹M on its initial field and its loads, diagonalised. It grows by one solve for each load at a time,
/// until the latest solves have changed the response to a step in that load by less than the tolerance, at
/// all the times that matter. So it depends on how fast the loads' signals are, and on nothing else of them.
/// Collective.
std::shared_ptr<const Space> global_modes(const FineModel &model, std::size_t field,
                                          const ModeOptions &options);

/// About how many that takes for one load, when the run is so many times as long as the shortest time that
/// matters.
double usual_n_modes(double ratio_of_times);

} // namespace holistic
