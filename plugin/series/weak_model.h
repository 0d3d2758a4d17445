#pragma once

#include "series/signals.h"

namespace holistic {

// Long-time replacements for sums of products φ_a Z_k^n φ_b. Field i of each result stands for sum i.

/// Their mean under waves, in which only waves of one frequency interact: the paper's equations (26) and
/// (27).
Fields harmonic_mean(const SignalContext &context, const std::vector<SignalSum> &sums, Window window);

/// Their mean if the amplitudes were independent white noises of intensity ε², as the paper's equation (29)
/// assumes.
Fields unit_noise_mean(double epsilon, const std::vector<SignalSum> &sums, Window window);

/// What the white noise on one interval [X_a, X_{a+1}] does over long times: a drift, and new white noises.
/// It extends the paper's equation (28) to amplitudes that are correlated.
struct WeakNoise {
  struct Target {
    std::size_t sum;
    /// The interval's number less that of the element whose sum it enters.
    int offset;
    double drift;
    /// The weight of each of the interval's new noises, which are independent and of unit intensity.
    std::vector<double> weights{};
  };

  std::vector<Target> targets;
  std::size_t n_noises = 0;
};

/// With `with_noises`, uses the fewest noises for an interval that give the right covariance.
WeakNoise weak_noise(const SignalContext &context, const std::vector<SignalSum> &sums, bool with_noises);

/// Samples it, with one draw for each tick.
std::unique_ptr<ProjectedSource> sample_weak_noise(const SignalContext &context, WeakNoise model,
                                                   std::size_t n_sums, Window window, double tick);

} // namespace holistic
