#include "data/line/lorenz_system.h"

#include "support/gaussian.h"

#include <algorithm>

namespace holistic {

namespace {

using Vector = LorenzSystem::Vector;

constexpr double clock_step = 0.005;
constexpr std::uint64_t lorenz_stream = first_free_stream - 1;

Vector rate(const Vector &v) {
  return {10 * (v[1] - v[0]), v[0] * (28 - v[2]) - v[1], v[0] * v[1] - 8. / 3 * v[2]};
}

Vector moved(const Vector &v, double by, const Vector &direction) {
  return {v[0] + by * direction[0], v[1] + by * direction[1], v[2] + by * direction[2]};
}

Vector rk4_step(const Vector &v) {
  const Vector k1 = rate(v);
  const Vector k2 = rate(moved(v, clock_step / 2, k1));
  const Vector k3 = rate(moved(v, clock_step / 2, k2));
  const Vector k4 = rate(moved(v, clock_step, k3));
  return moved(v, clock_step / 6, moved(moved(k1, 1, k4), 2, moved(k2, 1, k3)));
}

} // namespace

LorenzSystem::LorenzSystem(const LorenzOptions &options, std::int64_t index) : speed(options.speed) {
  now = {0, options.initial};
  now.state[2] += gaussians(options.seed, lorenz_stream, index, 0)[0];
  next = rk4_step(now.state);
  bookmarks.fill(now);
}

double LorenzSystem::operator()(double t) {
  const double ticks = std::max(0., speed * t / clock_step);
  go_to(static_cast<std::int64_t>(ticks));
  // Cubic Hermite interpolation.
  const double s = ticks - static_cast<double>(now.tick);
  const double rise = next[0] - now.state[0];
  const double bend =
      (1 - s) * (clock_step * rate(now.state)[0] - rise) - s * (clock_step * rate(next)[0] - rise);
  return now.state[0] + s * (rise + (1 - s) * bend);
}

void LorenzSystem::go_to(std::int64_t tick) {
  if (tick == now.tick)
    return;
  Snapshot start = tick > now.tick ? Snapshot{now.tick + 1, next} : bookmarks.back();
  for (const Snapshot &bookmark : bookmarks)
    if (start.tick < bookmark.tick && bookmark.tick <= tick)
      start = bookmark;
  for (now = start;; now = {now.tick + 1, next}) {
    for (std::size_t level = 0; level < strides.size() && now.tick % strides[level] == 0; ++level)
      bookmarks[2 * level + static_cast<std::size_t>(now.tick / strides[level] % 2)] = now;
    next = rk4_step(now.state);
    if (now.tick == tick)
      return;
  }
}

void LorenzSystem::store(std::span<double, n_stored> stored) const {
  for (std::size_t i = 0; i + 1 < bookmarks.size(); ++i)
    if (const auto tick = static_cast<double>(bookmarks[i].tick); tick > stored[4 * i]) {
      stored[4 * i] = tick;
      std::ranges::copy(bookmarks[i].state, &stored[4 * i + 1]);
    }
}

void LorenzSystem::restore(std::span<const double, n_stored> stored) {
  for (std::size_t i = 0; i + 1 < bookmarks.size(); ++i)
    if (stored[4 * i] > 0)
      bookmarks[i] = {static_cast<std::int64_t>(stored[4 * i]),
                      {stored[4 * i + 1], stored[4 * i + 2], stored[4 * i + 3]}};
}

} // namespace holistic
