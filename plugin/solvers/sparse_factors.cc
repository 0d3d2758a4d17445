#include "solvers/sparse_factors.h"

#include <algorithm>

namespace holistic {

SupernodalFactors SparseSolver::view() {
  return {ordering->plan.nodes.data(),
          ordering->plan.nodes.size(),
          ordering->plan.rows.data(),
          ordering->plan.owners.data(),
          panels.data(),
          panels.data() + (is_symmetric ? 0 : ordering->plan.n_values),
          inverse_pivots.data()};
}

SparseSolver::Ordering::Ordering(const SparseRows &rows, bool is_symmetric) : plan(rows) {
  targets.reserve(rows.values.size());
  for (std::size_t row = 0; row < rows.size(); ++row)
    for (const int column : rows.columns_of(row)) {
      const int i = plan.places[row], j = plan.places[static_cast<std::size_t>(column)];
      const bool is_above =
          plan.owners[static_cast<std::size_t>(i)] < plan.owners[static_cast<std::size_t>(j)];
      targets.push_back(is_above ? plan.place_of(j, i) + (is_symmetric ? 0 : plan.n_values)
                                 : plan.place_of(i, j));
    }
}

bool SparseSolver::factor(const SparseRows &rows) {
  if (!ordering)
    ordering = std::make_shared<Ordering>(rows, is_symmetric);
  const std::vector<std::size_t> &targets = ordering->targets;
  const std::size_t n_values = ordering->plan.n_values * (is_symmetric ? 1 : 2);
  assert(targets.size() == rows.values.size());
  panels.assign(n_values + simd_padding, 0.);
  for (std::size_t k = 0; k < targets.size(); ++k)
    panels[targets[k]] = rows.values[k];
  inverse_pivots.resize(rows.size());
  work.resize(std::max(work.size(), 2 * widest_supernode * (ordering->plan.tallest + simd_padding)));
  std::vector<int> places(ordering->plan.tallest);
  return HOLISTIC_DISPATCH(active_isa(), factor_supernodes)(view(), work.data(), places.data());
}

void SparseSolver::solve(std::span<double> values) {
  ordered.resize(values.size());
  for (std::size_t i = 0; i < values.size(); ++i)
    ordered[static_cast<std::size_t>(ordering->plan.places[i])] = values[i];
  HOLISTIC_DISPATCH(active_isa(), solve_supernodes)(view(), ordered.data(), work.data());
  for (std::size_t i = 0; i < values.size(); ++i)
    values[i] = ordered[static_cast<std::size_t>(ordering->plan.places[i])];
}

SparseSolver::Columns SparseSolver::columns_in(AlignedVector &storage, std::size_t n_columns) const {
  const std::size_t stride = (n_columns + simd_padding - 1) / simd_padding * simd_padding;
  storage.assign(ordering->plan.places.size() * stride, 0.);
  return {storage.data(), ordering->plan.places.data(), n_columns, stride};
}

void SparseSolver::solve(const Columns &columns) {
  work.resize(std::max(work.size(), widest_supernode * columns.stride));
  HOLISTIC_DISPATCH(active_isa(), solve_supernodes_for_columns)
  (view(), columns.values, columns.stride, work.data());
}

} // namespace holistic
