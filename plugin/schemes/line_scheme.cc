#include "schemes/line_scheme.h"

#include <algorithm>

namespace holistic {

std::vector<double> LineScheme::subgrid_frame(double t, std::span<const double> u, int n_parts) {
  const auto n = static_cast<std::size_t>(n_parts);
  std::vector<double> fractions(n + 1), values(layout().owned.size * fractions.size());
  for (std::size_t q = 0; q <= n; ++q)
    fractions[q] = static_cast<double>(q) / static_cast<double>(n);
  reconstruct(t, u, fractions, values);

  // An element's right end is the next one's left, and is kept only in the last cell of a bounded domain.
  const std::size_t n_rows = layout().grid().subdivided(n_parts).owned.size();
  for (std::size_t row = 0; row < n_rows; ++row)
    values[row] = values[std::min(row + row / n, values.size() - 1)];
  values.resize(n_rows);
  return values;
}

} // namespace holistic
