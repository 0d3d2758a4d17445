#include "solvers/sparse_rows.h"

#include "support/hash.h"

#include <algorithm>
#include <cmath>

namespace holistic {

double SparseRows::diagonal(std::size_t row) const {
  const std::span<const int> all = columns_of(row);
  const auto found = std::ranges::find(all, ids[row]);
  return found == all.end() ? 0 : values_of(row)[static_cast<std::size_t>(found - all.begin())];
}

void SparseRows::reserve(std::size_t n_rows, std::size_t n_entries) {
  ids.reserve(n_rows);
  starts.reserve(n_rows + 1);
  columns.reserve(n_entries);
  values.reserve(n_entries);
}

void SparseRows::insert(int column, double value) {
  std::size_t place = columns.size();
  while (place > starts.back() && columns[place - 1] > column)
    --place;
  if (place > starts.back() && columns[place - 1] == column) {
    values[place - 1] += value;
    return;
  }
  columns.insert(columns.begin() + static_cast<std::ptrdiff_t>(place), column);
  values.insert(values.begin() + static_cast<std::ptrdiff_t>(place), value);
}

void SparseRows::pack(std::size_t row, std::vector<double> &numbers) const {
  numbers.push_back(static_cast<double>(columns_of(row).size()));
  for (std::size_t k = starts[row]; k < starts[row + 1]; ++k) {
    numbers.push_back(columns[k]);
    numbers.push_back(values[k]);
  }
}

void SparseRows::unpack(int id, const double *&next) {
  for (auto length = static_cast<int>(*next++); length > 0; --length, next += 2)
    add(static_cast<int>(next[0]), next[1]);
  end_row(id);
}

std::uint64_t SparseRows::hash() const {
  std::uint64_t sum = 0;
  for (std::size_t row = 0; row < size(); ++row) {
    std::uint64_t own = mixed(static_cast<std::uint64_t>(ids[row]), columns_of(row));
    for (const double value : values_of(row))
      own = mixed(own, bits_of(value));
    sum += own;
  }
  return sum;
}

SparseRows combination(double a, const SparseRows &first, double b, const SparseRows &second) {
  SparseRows sum;
  sum.reserve(first.size(),
              first.size() + std::max(first.columns.size(), b == 0 ? 0 : second.columns.size()));
  for (std::size_t row = 0; row < first.size(); ++row) {
    std::size_t i = first.starts[row], j = b == 0 ? second.starts[row + 1] : second.starts[row];
    while (i < first.starts[row + 1] || j < second.starts[row + 1])
      if (j == second.starts[row + 1] ||
          (i < first.starts[row + 1] && first.columns[i] < second.columns[j])) {
        sum.add(first.columns[i], a * first.values[i]);
        ++i;
      } else {
        sum.add(second.columns[j], b * second.values[j]);
        ++j;
      }
    if (first.diagonal(row) == 0)
      sum.add(first.ids[row], 1);
    sum.end_row(first.ids[row]);
  }
  return sum;
}

} // namespace holistic
