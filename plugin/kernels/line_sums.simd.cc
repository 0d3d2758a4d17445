#include "kernels/line_sums.h"

#include "kernels/patch_terms.h"

namespace holistic {
namespace {

using namespace simd;

Pack load_first(const double *from, std::size_t count) {
  return count == lanes ? load(from) : load_part(from, count);
}

void store_first(double *to, Pack pack, std::size_t count) {
  count == lanes ? store(to, pack) : store_part(to, pack, count);
}

/// Takes sums of terms, or of their runs, in patches that stay in the registers. `start` and `finish` are
/// given each vector's offset in the results, and the number of its lanes that count.
template <typename Term, typename Start, typename Finish>
struct Patches {
  const Term *terms;
  std::size_t n_terms;
  std::ptrdiff_t size, stride;
  Start start;
  Finish finish;

  template <std::ptrdiff_t n_rows, std::ptrdiff_t n_columns>
  void sum(std::ptrdiff_t line, std::ptrdiff_t first) const {
    const auto count = static_cast<std::size_t>(n_columns > 1 || size - first > width ? width : size - first);
    const std::ptrdiff_t offset = line * stride + first;
    Pack totals[n_rows][n_columns];
    for_each_pack<n_rows, n_columns>([&](std::ptrdiff_t row, std::ptrdiff_t column) {
      totals[row][column] = start(offset + row * stride + column * width, count);
    });
    for (const Term *term = terms; term != terms + n_terms; ++term)
      add_to_patch(*term, term->in + line * term->stride + first, totals);
    for_each_pack<n_rows, n_columns>([&](std::ptrdiff_t row, std::ptrdiff_t column) {
      finish(offset + row * stride + column * width, totals[row][column], count);
    });
  }

  /// Whole batches go along every line. What is left takes one vector from each of several lines.
  void sum_by_lines(std::ptrdiff_t first_line, std::ptrdiff_t n_lines) const {
    const std::ptrdiff_t end = size / (4 * width) * (4 * width);
    for (std::ptrdiff_t line = first_line; end > 0 && line < n_lines; ++line) {
      std::ptrdiff_t first = 0;
      for (; first + 8 * width <= end; first += 8 * width)
        sum<1, 8>(line, first);
      if (first < end)
        sum<1, 4>(line, first);
    }
    for (std::ptrdiff_t first = end; first < size; first += width) {
      std::ptrdiff_t line = first_line;
      for (; line + 4 <= n_lines; line += 4)
        sum<4, 1>(line, first);
      for (; line < n_lines; ++line)
        sum<1, 1>(line, first);
    }
  }

  /// Takes four lines at once, and returns the first line that is left over.
  std::ptrdiff_t sum_by_bands(std::ptrdiff_t n_lines) const {
    std::ptrdiff_t line = 0;
    for (; line + 4 <= n_lines; line += 4) {
      std::ptrdiff_t first = 0;
      for (; first + 2 * width <= size; first += 2 * width)
        sum<4, 2>(line, first);
      for (; first < size; first += width)
        sum<4, 1>(line, first);
    }
    return line;
  }
};

template <typename Start, typename Finish>
[[gnu::flatten]] void sum_all(const LineSums sums, const Start start, const Finish finish) {
  const auto size = static_cast<std::ptrdiff_t>(sums.size),
             n_lines = static_cast<std::ptrdiff_t>(sums.n_lines);
  std::ptrdiff_t line = 0;
  // Narrower vectors have too few registers to share their loads.
  if constexpr (isa == Isa::avx512) {
    TermRun runs[most_runs];
    // A few vectors would not repay the search.
    const std::size_t n_runs = n_lines >= 4 && n_lines * size >= 32 * width ? find_runs(sums, runs) : 0;
    if (n_runs > 0 && n_runs < sums.n_terms)
      line = Patches<TermRun, Start, Finish>{runs, n_runs, size, sums.stride, start, finish}.sum_by_bands(
          n_lines);
  }
  Patches<LineTerm, Start, Finish>{sums.terms, sums.n_terms, size, sums.stride, start, finish}.sum_by_lines(
      line, n_lines);
}

} // namespace

template <>
void sum_lines<isa>(const LineSums &sums, double *out, bool adds) {
  sum_all(
      sums, [=](std::ptrdiff_t at, std::size_t count) { return adds ? load_first(out + at, count) : Pack{}; },
      [=](std::ptrdiff_t at, Pack total, std::size_t count) { store_first(out + at, total, count); });
}

template <>
void update_lines<isa>(const LineSums &sums, const LineUpdate &given) {
  // By a vector's last lane, as a tile's rows need not end with a cache line.
  const auto fetch = [ahead = given.ahead + width - 1](const double *place) {
    __builtin_prefetch(place + ahead);
  };
  const LineUpdate update = given;
  sum_all(
      sums,
      [=](std::ptrdiff_t at, std::size_t) {
        fetch(update.state + at);
        return Pack{};
      },
      [=](std::ptrdiff_t at, Pack total, std::size_t count) {
        fetch(update.base + at);
        Pack base = load_first(update.base + at, count);
        if (update.stages[0]) {
          fetch(update.stages[0] + at);
          fetch(update.stages[1] + at);
          // Differences keep a steady state exactly.
          const auto change = [&](int stage) { return load_first(update.stages[stage] + at, count) - base; };
          const Pack middle = change(1);
          base = multiply_add(broadcast(1. / 3), (change(0) + middle) + (middle + change(2)), base);
        } else {
          fetch(update.out + at);
        }
        store_first(update.out + at, multiply_add(broadcast(update.scale), total, base), count);
      });
}

template <>
void add_multiple<isa>(const double *base, double scale, const double *term, double *out, std::size_t size) {
  const Pack factor = broadcast(scale);
  std::size_t i = 0;
  for (; i + lanes <= size; i += lanes)
    store(out + i, multiply_add(factor, load(term + i), load(base + i)));
  if (i < size)
    store_part(out + i, multiply_add(factor, load_part(term + i, size - i), load_part(base + i, size - i)),
               size - i);
}

} // namespace holistic
