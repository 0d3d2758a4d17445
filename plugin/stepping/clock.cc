#include "stepping/clock.h"

#include <algorithm>
#include <array>
#include <charconv>
#include <cmath>

namespace holistic {

namespace {

bool divides(double step, double length) {
  const double ratio = length / step;
  return ratio > 0.5 && std::abs(ratio - std::round(ratio)) <= std::min(1e-9 * ratio, 1e-3);
}

/// Turns 3 × 0.3 = 0.8999999999999999 into 0.9, and leaves a multiple of 1/3 as it is.
double tidied(double time) {
  std::array<char, 32> text{};
  const char *end = std::to_chars(text.begin(), text.end(), time, std::chars_format::scientific, 11).ptr;
  double tidy = time;
  std::from_chars(text.data(), end, tidy);
  return std::abs(tidy - time) <= 4e-16 * time ? tidy : time;
}

} // namespace

double n_steps_over(double length, double step) {
  return divides(step, length) ? std::round(length / step) : std::max(1., std::ceil(length / step));
}

double fitted_step(double length, double step) {
  return divides(step, length) ? step : length / n_steps_over(length, step);
}

std::int64_t Clock::n_outputs_left() const {
  if (finished())
    return 0;
  if (!before(target, end))
    return 1;
  if (!interval)
    return is_frame() ? 2 : 1;
  const double last_multiple = std::ceil(end * (1 - 1e-12) / *interval) - 1;
  return static_cast<std::int64_t>(
             last_multiple - (is_frame() ? std::round(target / *interval) : std::ceil(target / *interval))) +
         2;
}

bool Clock::falls_on(std::optional<double> spacing) const {
  if (interval == sample_interval || target == start || !before(target, end))
    return true;
  return spacing && std::abs(std::round(target / *spacing) * *spacing - target) <= 2e-12 * target;
}

void Clock::aim_after(double time) {
  const auto next_on = [time](std::optional<double> spacing) {
    return spacing ? tidied((std::floor(time * (1 + 1e-12) / *spacing) + 1) * *spacing)
                   : std::numeric_limits<double>::infinity();
  };
  const double frame = next_on(interval), sample = next_on(sample_interval),
               multiple = before(sample, frame) ? sample : frame;
  target_is_multiple = !before(end, multiple);
  target = before(multiple, end) ? multiple : end;
}

void Clock::pass_output() {
  // The plan that led to the end is kept, for a restart that goes further.
  if (target_is_multiple)
    requested = 0;
  passed = target;
  arrived = false;
  aim_after(passed);
}

void Clock::plan(double step) {
  if (step == requested)
    return;
  requested = step;
  origin = now;
  index = 0;
  n_steps = n_steps_over(target - now, step);
  length = fitted_step(target - now, step);
}

double Clock::step_end() const {
  // An end that lies on the steps is reached as a longer run would pass it.
  const bool snaps = index + 1 == n_steps && (target_is_multiple || length != requested);
  return snaps ? target : origin + (index + 1) * length;
}

void Clock::tick(double time) {
  if (time == step_end())
    arrived = ++index == n_steps;
  else
    requested = 0;
  now = time;
}

void Clock::archive(Archive &archive) {
  std::array values{now, passed, target, arrived ? 1. : 0., requested, origin, length, index, n_steps};
  archive.shared("clock", values);
  now = values[0], passed = values[1], target = values[2], arrived = values[3] != 0, requested = values[4];
  origin = values[5], length = values[6], index = values[7], n_steps = values[8];
}

void Clock::resume() {
  const double old_target = target;
  aim_after(passed);
  if (target == old_target)
    return;
  if (before(target, now))
    aim_after(now);
  arrived = !finished() && reached(target);
  if (requested > 0 && length == requested && divides(length, target - origin))
    n_steps = n_steps_over(target - origin, length);
  else
    requested = 0;
}

} // namespace holistic
