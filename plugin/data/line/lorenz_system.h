#pragma once

#include <holistic/forcing.h>

#include <array>
#include <cstdint>
#include <span>

namespace holistic {

/// ξ(t) of one Lorenz system. It steps on its own clock and interpolates, so t may come in any order.
class LorenzSystem {
  /// The last two multiples of each of these ticks are bookmarked, so that going back costs about as far as
  /// it goes.
  static constexpr std::array<std::int64_t, 4> strides{16, 256, 4096, 65536};

public:
  using Vector = std::array<double, 3>;
  /// A tick and a state for each bookmark. A tick of zero stands for none.
  static constexpr std::size_t n_stored = 8 * strides.size();

  LorenzSystem(const LorenzOptions &options, std::int64_t index);

  double operator()(double t);

  /// Puts its bookmarks in the place of earlier ones.
  void store(std::span<double, n_stored> stored) const;
  void restore(std::span<const double, n_stored> stored);

private:
  struct Snapshot {
    std::int64_t tick;
    Vector state;
  };

  void go_to(std::int64_t tick);

  double speed;
  Snapshot now{};
  Vector next{};
  /// The last is the start.
  std::array<Snapshot, 2 * strides.size() + 1> bookmarks{};
};

} // namespace holistic
