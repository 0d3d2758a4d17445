#pragma once

#include "kernels/isa.h"

#include <cstddef>

namespace holistic {

// None of these writes past its ends, and a value does not depend on its place in a line.

/// A multiple of the lines that start at in + r stride, which are padded.
struct LineTerm {
  const double *in;
  std::ptrdiff_t stride;
  double weight;
};

/// The terms are added in their order, so a sum has the same bits when it is taken in several parts.
struct LineSums {
  const LineTerm *terms;
  std::size_t n_terms;
  std::size_t size;
  std::size_t n_lines;
  /// Between the lines of the results.
  std::ptrdiff_t stride;
};

/// Sets `out` to the sums, or adds them to it.
template <Isa>
void sum_lines(const LineSums &sums, double *out, bool adds);

/// What becomes of the sums in a stage of a Runge–Kutta step: out = base + scale × sum. The two arrays may be
/// the same.
struct LineUpdate {
  const double *base;
  double scale;
  double *out;
  /// The last stage has the states y of the three after the first, and adds (y₁ + 2y₂ + y₃ − 4 base)/3. The
  /// others have nulls.
  const double *stages[3];
  /// Those arrays and this one are fetched so far ahead, so that memory works while the sums are taken.
  const double *state;
  std::ptrdiff_t ahead;
};

template <Isa>
void update_lines(const LineSums &sums, const LineUpdate &update);

/// out = base + scale term. Nothing need be padded, and `out` may be `base`.
template <Isa>
void add_multiple(const double *base, double scale, const double *term, double *out, std::size_t size);

} // namespace holistic
