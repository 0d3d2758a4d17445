#pragma once

// For `*.simd.cc` files only: what the terms of a sum of lines add to a patch of vectors. A stencil loads
// each number once for each of its terms, and 512-bit loads cannot keep up with the multiply-adds. So its
// terms are joined in runs, which share their loads. Either way each sum takes its terms in order, and has
// the same bits.

#include "kernels/line_sums.h"
#include "kernels/simd.h"

namespace holistic::simd {

constexpr std::ptrdiff_t width = lanes;

template <std::ptrdiff_t n_rows, std::ptrdiff_t n_columns, typename Visit>
static inline void for_each_pack(const Visit &visit) {
#pragma GCC unroll 8
  for (std::ptrdiff_t row = 0; row < n_rows; ++row)
#pragma GCC unroll 8
    for (std::ptrdiff_t column = 0; column < n_columns; ++column)
      visit(row, column);
}

/// `from` is the term's number for the patch's first.
template <std::ptrdiff_t n_rows, std::ptrdiff_t n_columns>
static inline void add_to_patch(const LineTerm &term, const double *from, Pack (&totals)[n_rows][n_columns]) {
  const Pack weight = broadcast(term.weight);
  for_each_pack<n_rows, n_columns>([&](std::ptrdiff_t row, std::ptrdiff_t column) {
    totals[row][column] =
        multiply_add(weight, load(from + row * term.stride + column * width), totals[row][column]);
  });
}

/// Consecutive terms whose lines are the first one's, moved by less than a vector's width: all along the
/// lines, or all across them.
struct TermRun {
  const double *in;
  std::ptrdiff_t stride;
  bool is_along;
  /// The last term's move, and a bit for each move that has a term.
  std::ptrdiff_t reach;
  unsigned moves;
  double weights[lanes];
};

/// Adds the term to the run, if it belongs there.
static inline bool extend(TermRun &run, const LineTerm &term) {
  // A centred derivative of odd order skips its middle.
  constexpr std::ptrdiff_t longest_step = 2;
  // The two may lie in different arrays.
  const std::ptrdiff_t distance =
      (reinterpret_cast<std::ptrdiff_t>(term.in) - reinterpret_cast<std::ptrdiff_t>(run.in)) /
      std::ptrdiff_t{sizeof(double)};
  const bool is_along = run.reach > 0 ? run.is_along : distance <= longest_step;
  for (std::ptrdiff_t move = run.reach + 1; move <= run.reach + longest_step && move < width; ++move)
    if (term.stride == run.stride && distance == move * (is_along ? 1 : run.stride)) {
      run.is_along = is_along;
      run.reach = move;
      run.moves |= 1U << move;
      run.weights[move] = term.weight;
      return true;
    }
  return false;
}

constexpr std::size_t most_runs = 64;

/// Returns their number, or 0 if there are too many.
static inline std::size_t find_runs(const LineSums &sums, TermRun (&runs)[most_runs]) {
  std::size_t n_runs = 0;
  for (const LineTerm *term = sums.terms; term != sums.terms + sums.n_terms; ++term)
    if (n_runs == 0 || !extend(runs[n_runs - 1], *term)) {
      if (n_runs == most_runs)
        return 0;
      runs[n_runs++] = {term->in, term->stride, false, 0, 1, {term->weight}};
    }
  return n_runs;
}

/// Adds the run's terms from `move` on. `packs` has what the first term reads, but for its last row, and
/// along the lines also what the others read beyond that.
template <bool is_along, std::ptrdiff_t move, std::ptrdiff_t n_rows, std::ptrdiff_t n_columns, typename Packs>
static inline void add_moves(const TermRun &run, const double *from, Packs &packs,
                             Pack (&totals)[n_rows][n_columns]) {
  if constexpr (!is_along || move == 0)
    for_each_pack<1, n_columns>([&](std::ptrdiff_t, std::ptrdiff_t column) {
      constexpr std::ptrdiff_t row = n_rows - 1 + move;
      packs[row][column] = load(from + row * run.stride + column * width);
    });
  if (move == 0 || (run.moves >> move & 1U) != 0) {
    const Pack weight = broadcast(run.weights[move]);
    for_each_pack<n_rows, n_columns>([&](std::ptrdiff_t row, std::ptrdiff_t column) {
      const Pack moved =
          is_along ? shifted<move>(packs[row][column], packs[row][column + 1]) : packs[row + move][column];
      totals[row][column] = multiply_add(weight, moved, totals[row][column]);
    });
  }
  if constexpr (move + 1 < width)
    if (move < run.reach)
      add_moves<is_along, move + 1>(run, from, packs, totals);
}

/// It reads no further than its terms would on their own.
template <std::ptrdiff_t n_rows, std::ptrdiff_t n_columns>
static inline void add_to_patch(const TermRun &run, const double *from, Pack (&totals)[n_rows][n_columns]) {
  Pack packs[n_rows + width - 1][n_columns + 1];
  for_each_pack<n_rows - 1, n_columns>([&](std::ptrdiff_t row, std::ptrdiff_t column) {
    packs[row][column] = load(from + row * run.stride + column * width);
  });
  if (!run.is_along)
    return add_moves<false, 0>(run, from, packs, totals);
  for_each_pack<n_rows, 1>([&](std::ptrdiff_t row, std::ptrdiff_t) {
    packs[row][n_columns] =
        load_part(from + row * run.stride + n_columns * width, static_cast<std::size_t>(run.reach));
  });
  add_moves<true, 0>(run, from, packs, totals);
}

} // namespace holistic::simd
