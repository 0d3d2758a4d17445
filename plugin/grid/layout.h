#pragma once

#include <holistic/domain.h>
#include <holistic/options.h>

#include <mpi.h>

#include <algorithm>
#include <cstddef>
#include <cstdint>

namespace holistic {

/// A run of consecutive global indices. It may reach past either end of the domain, even many times round.
struct Window {
  std::int64_t first = 0;
  std::size_t size = 0;

  std::int64_t end() const { return first + static_cast<std::int64_t>(size); }
  Window widened(int by) const { return {first - by, size + 2 * static_cast<std::size_t>(by)}; }
};

inline bool contains(const Window &window, std::int64_t point) {
  return window.first <= point && point < window.end();
}

/// The indices that are in both.
inline Window overlap(const Window &a, const Window &b) {
  const std::int64_t first = std::max(a.first, b.first);
  return {first, static_cast<std::size_t>(std::max<std::int64_t>(std::min(a.end(), b.end()) - first, 0))};
}

/// The image of `index` in [0, period).
inline std::int64_t wrap(std::int64_t index, std::int64_t period) {
  return (index % period + period) % period;
}

/// Which points of a grid this rank owns. A point is a grid point, or in finite-volume form the cell to its
/// right. Ranks own consecutive runs in rank order, and may own none.
struct Layout {
  /// Splits the points evenly. Throws InputError for an empty or reversed domain, or too many elements.
  Layout(Domain domain, Form form, MPI_Comm communicator);

  Domain domain;
  Form form;
  MPI_Comm communicator;
  Window owned;

  /// One for each element, and in grid-value form one more for the right end of a bounded domain.
  std::int64_t n_points() const;
  /// The x of a grid point, or of a cell's centre.
  double position(std::int64_t point) const;
};

} // namespace holistic
