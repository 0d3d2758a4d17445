#include "stepping/step_control.h"

#include <cmath>

namespace holistic {

namespace {

/// An abrupt change excites the grid's shortest waves, which a step near the stability limit hardly damps.
constexpr double first_share_of_ramp = 1. / 16, growth_of_ramp = 1.35;

/// A step is kept for as long as the fastest recent drift needs to change it by this share, which is well
/// within its safety margin. The latest drift alone would mislead, as it vanishes at each turning point, so
/// it fades slowly.
constexpr double bearable_drift = 0.02, fading_of_drift = 0.98;

constexpr double longest_batch = 256;

} // namespace

void StepControl::take(double step, const std::function<double(double)> &most_steps) {
  if (batch_size > 0 && step != length)
    drift = std::max(drift, std::min(std::abs(step / length - 1), 1.) / batch_size);
  const double wanted = std::min({bearable_drift / drift, 2 * batch_size, longest_batch});
  left_in_batch = batch_size = ramp > 0 ? 1 : std::max(std::floor(most_steps(wanted)), 1.);
  drift *= fading_of_drift;
  length = step;
}

void StepControl::start_gently(double usual, double least) {
  const double first = first_share_of_ramp * usual;
  ramp = std::max(ramp > 0 ? std::min(ramp, first) : first, least);
}

void StepControl::shorten(Schedule::Piece &piece, double t) const {
  if (const double n_parts = ramp > 0 ? std::ceil((piece.end - t) / ramp) : 1; n_parts > 1)
    piece.inner_end = piece.end = t + (piece.end - t) / n_parts;
}

void StepControl::count_step(std::optional<double> fixed) {
  ramp = ramp * growth_of_ramp < fixed.value_or(length) ? ramp * growth_of_ramp : 0;
  ++count;
  if (!fixed)
    --left_in_batch;
}

void StepControl::archive(Archive &archive) {
  for (const auto &[name, value] : {std::pair("steps", &count),
                                    {"batch_size", &batch_size},
                                    {"left_in_batch", &left_in_batch},
                                    {"step", &length},
                                    {"step_drift", &drift},
                                    {"ramp", &ramp}})
    archive.shared(name, {value, 1});
}

} // namespace holistic
