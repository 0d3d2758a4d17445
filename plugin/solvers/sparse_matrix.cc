#include "solvers/sparse_matrix.h"

#include "support/hash.h"

#include <algorithm>
#include <cmath>

namespace holistic {

namespace {

std::vector<int> foreign_columns(const SparseRows &rows) {
  const Numbering owned(rows.ids);
  std::vector<int> found;
  std::ranges::copy_if(rows.columns, std::back_inserter(found), [&](int id) { return !owned.place_of(id); });
  sort_once(found);
  return found;
}

} // namespace

SparseMatrix::SparseMatrix(SparseRows given, MPI_Comm communicator, bool takes_differences)
    : rows(std::move(given)), ghost_ids(foreign_columns(rows)), ghosts(rows.ids, ghost_ids, communicator),
      takes_differences(takes_differences), ghost_values(ghost_ids.size()) {
  for (std::size_t row = 0; is_diagonal && row < rows.size(); ++row)
    is_diagonal = rows.starts[row + 1] == row + 1 && rows.columns[row] == rows.ids[row];
  const Numbering owned(rows.ids), foreign(ghost_ids);
  if (is_diagonal || (ghost_ids.empty() && owned.runs.size() == 1 && rows.ids.front() == 0))
    return;
  own_places.resize(rows.columns.size());
  std::ranges::transform(rows.columns, own_places.begin(), [&](int id) {
    const auto place = owned.place_of(id);
    return static_cast<int>(place ? *place : rows.size() + foreign.place_of(id).value());
  });
}

template <typename Entry>
void SparseMatrix::multiply_by(const Entry &entry, std::span<double> product) const {
  const int *columns = places().data();
  const double *values = rows.values.data();
  const auto term = [&](std::size_t k) { return values[k] * entry(static_cast<std::size_t>(columns[k])); };
  for (std::size_t row = 0; row < rows.size(); ++row) {
    double sum = 0;
    std::size_t k = rows.starts[row];
    const std::size_t end = rows.starts[row + 1];
    if (takes_differences) {
      const double own = entry(row);
      double leak = 0, size = 0;
      for (; k < end; ++k) {
        sum += values[k] * (entry(static_cast<std::size_t>(columns[k])) - own);
        leak += values[k];
        size += std::abs(values[k]);
      }
      sum += SparseRows::unless_rounding(leak, size) * own;
    }
    // To wait for each addition in turn would double the time on a closure's long rows.
    for (; k + 4 <= end; k += 4)
      sum += (term(k) + term(k + 1)) + (term(k + 2) + term(k + 3));
    for (; k < end; ++k)
      sum += term(k);
    product[row] = sum;
  }
}

void SparseMatrix::multiply(std::span<const double> vector, std::span<double> product,
                            bool transposes) const {
  const std::size_t size = rows.size();
  if (!transposes)
    ghosts.fetch(vector, ghost_values);
  if (is_diagonal) {
    std::ranges::transform(rows.values, vector, product.begin(), std::multiplies{});
  } else if (transposes) {
    std::ranges::fill(product.first(size), 0.);
    std::ranges::fill(ghost_values, 0.);
    const std::span<const int> columns = places();
    for (std::size_t row = 0; row < size; ++row)
      for (std::size_t k = rows.starts[row]; k < rows.starts[row + 1]; ++k) {
        const auto place = static_cast<std::size_t>(columns[k]);
        (place < size ? product[place] : ghost_values[place - size]) += rows.values[k] * vector[row];
      }
  } else if (ghost_ids.empty()) {
    multiply_by([vector](std::size_t place) { return vector[place]; }, product);
  } else {
    multiply_by([&](std::size_t place) { return place < size ? vector[place] : ghost_values[place - size]; },
                product);
  }
  if (transposes)
    ghosts.add_up(ghost_values, product);
}

std::vector<double> skew_probe(const SparseMatrix &matrix) {
  std::vector<double> probe(matrix.rows.size()), product(probe), transposed(probe);
  std::ranges::transform(matrix.rows.ids, probe.begin(),
                         [](int id) { return scattered(static_cast<std::uint64_t>(id)); });
  matrix.multiply(probe, product);
  matrix.multiply(probe, transposed, true);
  std::ranges::transform(product, transposed, product.begin(), std::minus{});
  return product;
}

} // namespace holistic
