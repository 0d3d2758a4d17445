#include "frontends/deal_ii/mesh/coarse_vectors.h"

#include "parallel/ranks.h"
#include "support/dense.h"

namespace holistic {

CoarseVectors::CoarseVectors(const ReducedSpace &space) : entries{space.fine->communicator}, space(space) {
  const std::vector<int> &cells = space.sparse->basis->cells().owned();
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

std::vector<MatrixRow> CoarseVectors::rows_of(double a, double b) const {
  std::vector<MatrixRow> rows(entries.owned.size());
  const std::size_t n_cells = entries.size - space.n_memories();
  Message of_memories{n_ranks_of(entries.communicator) - 1, {}};
  space.for_each_entry(a, b, [&](std::size_t row, std::size_t column, double value) {
    if (row < n_cells)
      rows[row - entries.owned.front()].emplace_back(column, value);
    else
      of_memories.numbers.insert(of_memories.numbers.end(), {double(row - n_cells), double(column), value});
  });
  for (const auto &[rank, numbers] : deliver({of_memories}, std::identity{}, entries.communicator))
    for (std::size_t k = 0; k < numbers.size(); k += 3)
      rows[space.n_owned() + static_cast<std::size_t>(numbers[k])].emplace_back(
          static_cast<std::uint64_t>(numbers[k + 1]), numbers[k + 2]);
  return rows;
}

} // namespace holistic
