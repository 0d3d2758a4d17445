#pragma once

#include "data/line/source.h"

#include <cmath>

namespace holistic {

/// An input field convolved `depth` times with exp(−rate t). Depth zero is the field itself. These are the
/// paper's equations (15) and (16), and they evolve by (17).
struct Memory {
  std::size_t input;
  double rate;
  int depth;
};

/// After this many decay times a memory has forgotten its past, to about rounding.
inline constexpr double n_decay_times_remembered = 40;

/// The time grid on which memories advance. It is their own, so they never limit or feel the run's step.
struct MemoryClock {
  /// Memories are zero until then. It may be minus infinity.
  double start;
  /// On each interval [n tick, (n + 1) tick] an input stands for its polynomial through `n_nodes` times, and
  /// that is integrated exactly against the exponentials.
  double tick;
  int n_nodes;
  /// Ticks are cut where the inputs switch, or vary too fast for that polynomial.
  std::vector<Variation> variations{};
  /// The variations hold only from this time on, which is a cut too.
  double smooth_until = start;
};

/// How far some memories have come.
struct MemoryState {
  /// The signature, and then the four numbers below it.
  using Place = std::array<double, 5>;

  Place place() const {
    return {signature, first_tick ? double(*first_tick) : std::nan(""), double(tick_number), cut, next_cut};
  }
  void set_place(std::span<const double> place) {
    first_tick = std::isnan(place[1]) ? std::nullopt : std::optional(std::int64_t(place[1]));
    tick_number = std::int64_t(place[2]);
    cut = place[3];
    next_cut = place[4];
  }

  /// A positive number that tells memories with other inputs, rates or ticks apart.
  double signature = 1;
  /// The tick at which the links started from nothing, the one that they have reached, and the piece of that
  /// at whose start they hold.
  std::optional<std::int64_t> first_tick{};
  std::int64_t tick_number = 0;
  double cut = 0;
  double next_cut = 0;
  Fields links{};
};

/// Field i of the result is memory i. Its value depends on t alone, bit for bit, so a checkpoint only saves
/// time.
std::unique_ptr<ProjectedSource> make_memories(std::unique_ptr<ProjectedSource> inputs, std::size_t n_inputs,
                                               Window window, std::vector<Memory> memories,
                                               const MemoryClock &clock);

/// What is left, after time t, of a unit impulse convolved `depth` ≥ 1 times.
double impulse_response(double rate, int depth, double t);

} // namespace holistic
