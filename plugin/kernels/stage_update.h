#pragma once

#include "kernels/isa.h"

namespace holistic {

/// One pass that finishes a rate k and uses it in a Runge–Kutta stage. Every array is padded.
struct StageUpdate {
  std::size_t size;
  /// k is values[i], or for fluxes (values[i] − values[i + 1]) inverse_spacing; plus source[i] if given.
  const double *values;
  bool fluxes;
  double inverse_spacing;
  const double *source;

  /// sum = previous_sum + weight k, or just k if there is no previous_sum.
  double *sum;
  const double *previous_sum = nullptr;
  double weight = 1;

  /// If given, next = start + next_weight k.
  double *next = nullptr;
  const double *start = nullptr;
  double next_weight = 0;
  /// If there is a next, set to its least and greatest value, with its padding.
  double *range = nullptr;
  /// If there is a next, a cache line from here is fetched for every third of its own, for the following
  /// block.
  const double *upcoming = nullptr;
};

template <Isa>
void update_stage(const StageUpdate &update);

/// Copies whole vectors, and widens [range[0], range[1]] to hold them.
template <Isa>
void copy_with_range(const double *from, std::size_t size, double *to, double *range);

/// Widens [range[0], range[1]] to hold the values, which need no padding.
template <Isa>
void widen_range(const double *values, std::size_t size, double *range);

} // namespace holistic
