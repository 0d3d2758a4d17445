#include "frontends/deal_ii/mesh/coarse_vectors.h"

#include "parallel/ranks.h"
#include "support/dense.h"

namespace holistic {

CoarseVectors::CoarseVectors(const ComputedClosure &closure, const Space &space)
    : entries{closure.basis.communicator()}, closure(closure), space(space) {
  const std::vector<int> &cells = closure.basis.cells().owned();
  entries.owned.assign(cells.begin(), cells.end());
  entries.size = sum_over_ranks(std::uint64_t{cells.size()}, entries.communicator);
  for (std::size_t k = 0; k < space.n_memories(); ++k, ++entries.size)
    if (rank_of(entries.communicator) + 1 == n_ranks_of(entries.communicator))
      entries.owned.push_back(entries.size);
}

std::vector<double> CoarseVectors::read(std::span<const double> vector) const {
  std::vector<double> amplitudes(space.size());
  std::ranges::copy(vector, amplitudes.begin());
  sum_over_ranks(std::span(amplitudes).last(space.n_memories()), entries.communicator);
  return amplitudes;
}

void CoarseVectors::write(std::span<const double> amplitudes, std::span<double> vector) const {
  std::ranges::copy(amplitudes.first(entries.owned.size()), vector.begin());
}

std::vector<double> CoarseVectors::line_of(std::size_t memory, double a, double b, bool is_row) const {
  const Pencil &fine = *closure.fine;
  std::vector<double> unit(space.size()), line(space.size()), field(fine.size()), load(fine.size());
  unit[space.n_owned() + memory] = 1;
  space.to_fine(unit, field);
  fine.stiffness.multiply(field, load, is_row);
  space.from_fine(load, line);
  as_vector(std::span(line)) *= b;
  space.mass_times(std::vector(unit), unit);
  add_multiple(a, unit, line);
  return line;
}

std::vector<MatrixRow> CoarseVectors::rows_of(double a, double b) const {
  std::vector<MatrixRow> rows(entries.owned.size());
  const SparseRows sum = combination(a, closure.coarse->mass_rows, b, closure.coarse->stiffness_rows);
  for (std::size_t row = 0; row < sum.size(); ++row)
    for (std::size_t k = sum.starts[row]; k < sum.starts[row + 1]; ++k)
      rows[row].emplace_back(sum.columns[k], sum.values[k]);
  for (std::size_t memory = 0; memory < space.n_memories(); ++memory) {
    const std::vector<double> column = line_of(memory, a, b, false);
    for (std::size_t row = 0; row < rows.size(); ++row)
      rows[row].emplace_back(entries.size - space.n_memories() + memory, column[row]);
    const std::vector<double> own = line_of(memory, a, b, true);
    const std::vector<double> row =
        from_all_ranks(std::span(own).first(space.n_owned()), entries.communicator);
    for (std::size_t cell = 0; has_memories() && cell < row.size(); ++cell)
      rows[space.n_owned() + memory].emplace_back(cell, row[cell]);
  }
  return rows;
}

} // namespace holistic
