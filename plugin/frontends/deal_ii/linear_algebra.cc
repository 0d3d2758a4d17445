#include "frontends/deal_ii/linear_algebra.h"

#include "compatibility/format.h"
#include "parallel/ranks.h"

#include <holistic/errors.h>

#include <deal.II/lac/affine_constraints.h>
#include <deal.II/lac/dynamic_sparsity_pattern.h>
#include <deal.II/lac/la_parallel_vector.h>
#include <deal.II/lac/sparse_matrix.h>
#include <deal.II/lac/trilinos_sparse_matrix.h>
#include <deal.II/lac/trilinos_vector.h>
#include <deal.II/lac/vector.h>

namespace holistic {

using namespace dealii;
using types::global_dof_index;

namespace {

IndexSet index_set(std::uint64_t size, const std::vector<std::uint64_t> &indices) {
  std::vector<global_dof_index> sorted(indices.begin(), indices.end());
  std::sort(sorted.begin(), sorted.end());
  IndexSet set(static_cast<global_dof_index>(size));
  set.add_indices(sorted.begin(), std::unique(sorted.begin(), sorted.end()));
  set.compress();
  return set;
}

void reinit(LinearAlgebra::distributed::Vector<double> &vector, const Distribution &entries) {
  const IndexSet owned = index_set(entries.size, entries.owned);
  require_on_all(owned.is_contiguous(), entries.communicator,
                 "LinearAlgebra::distributed::Vector needs each rank to own one run of DoFs; use "
                 "TrilinosWrappers::MPI::Vector, or DoFRenumbering::subdomain_wise");
  vector.reinit(owned, index_set(entries.size, entries.ghosts), entries.communicator);
}

void reinit(TrilinosWrappers::MPI::Vector &vector, const Distribution &entries) {
  vector.reinit(index_set(entries.size, entries.owned), entries.communicator);
}

void reinit(Vector<double> &vector, const Distribution &entries) {
  if (n_ranks_of(entries.communicator) > 1)
    throw InputError("dealii::Vector cannot span ranks; use LinearAlgebra::distributed::Vector");
  vector.reinit(static_cast<global_dof_index>(entries.size));
}

void require_size(std::uint64_t m, std::uint64_t n, const Distribution &entries, const std::string &name) {
  if (m != entries.size || n != entries.size)
    throw InputError(fmt::format("{} is {} by {}, and the DoFHandler has {} DoFs", name, m, n, entries.size));
}

SparseRows read_rows(const dealii::SparseMatrix<double> &matrix, const Distribution &entries,
                     const std::string &name) {
  require_size(matrix.empty() ? 0 : matrix.m(), matrix.empty() ? 0 : matrix.n(), entries, name);
  if (n_ranks_of(entries.communicator) > 1)
    throw InputError(name + " is a dealii::SparseMatrix, which cannot span the mesh's ranks; use "
                            "TrilinosWrappers::SparseMatrix");
  SparseRows rows;
  for (global_dof_index row = 0; row < matrix.m(); ++row) {
    for (auto entry = matrix.begin(row); entry != matrix.end(row); ++entry)
      rows.add(static_cast<int>(entry->column()), entry->value());
    rows.end_row(static_cast<int>(row));
  }
  return rows;
}

SparseRows read_rows(const TrilinosWrappers::SparseMatrix &matrix, const Distribution &entries,
                     const std::string &name) {
  const Epetra_CrsMatrix &epetra = matrix.trilinos_matrix();
  require_size(matrix.m(), epetra.Filled() ? matrix.n() : matrix.m(), entries, name);
  if (!epetra.Filled() || !matrix.is_compressed())
    throw InputError(name + " is not finished; call its compress() first");
  SparseRows rows;
  for (const std::uint64_t dof : entries.owned) {
    const int row = epetra.LRID(static_cast<TrilinosWrappers::types::int_type>(dof));
    if (row < 0 || epetra.NumMyRows() != std::ssize(entries.owned))
      throw InputError(name + " is spread over the ranks otherwise than the DoFs; give it the DoFHandler's "
                              "locally_owned_dofs(), and the communicator of a parallel triangulation");
    int length = 0, *columns = nullptr;
    double *values = nullptr;
    epetra.ExtractMyRowView(row, length, values, columns);
    for (int k = 0; k < length; ++k)
      rows.add(static_cast<int>(epetra.GCID64(columns[k])), values[k]);
    rows.end_row(static_cast<int>(dof));
  }
  return rows;
}

} // namespace

// The storage of a vector with ghosts holds them among its own entries, in the order of their numbers.
detail::OwnedEntries detail::owned_entries(const TrilinosWrappers::MPI::Vector &given, bool is_written) {
  auto &vector = const_cast<TrilinosWrappers::MPI::Vector &>(given);
  if (!vector.has_ghost_elements())
    return {{vector.begin(), vector.end()}, nullptr};
  const IndexSet owned = vector.locally_owned_elements();
  const auto entry_at = [&](global_dof_index dof) {
    return vector.begin() +
           vector.trilinos_partitioner().LID(static_cast<TrilinosWrappers::types::int_type>(dof));
  };
  auto copy = std::make_shared<std::vector<double>>();
  std::span<double> values;
  if (owned.n_elements() > 0 && owned.is_contiguous()) {
    values = {entry_at(*owned.begin()), owned.n_elements()};
  } else {
    for (const global_dof_index dof : owned)
      copy->push_back(*entry_at(dof));
    values = *copy;
  }
  if (!is_written)
    return {values, copy};
  // After an error, which reaches every rank, there is nothing to spread.
  const auto spread = [&vector, values, copy, n_errors = std::uncaught_exceptions()](void *) {
    if (std::uncaught_exceptions() > n_errors)
      return;
    TrilinosWrappers::MPI::Vector without_ghosts(vector.locally_owned_elements(),
                                                 vector.get_mpi_communicator());
    std::ranges::copy(values, without_ghosts.begin());
    vector = without_ghosts;
  };
  return {values, {nullptr, spread}};
}

std::span<double> resize(ResizableVector vector, const Distribution &entries) {
  return std::visit(
      [&](auto *target) -> std::span<double> {
        reinit(*target, entries);
        return {std::to_address(target->begin()), std::to_address(target->end())};
      },
      vector.target);
}

void assemble(TrilinosWrappers::SparseMatrix &matrix, const Distribution &entries,
              std::vector<MatrixRow> rows) {
  const IndexSet owned = index_set(entries.size, entries.owned);
  DynamicSparsityPattern pattern(owned.size(), owned.size(), owned);
  for (std::size_t i = 0; i < rows.size(); ++i) {
    std::ranges::sort(rows[i]);
    for (const auto &[column, value] : rows[i])
      pattern.add(static_cast<global_dof_index>(entries.owned[i]), static_cast<global_dof_index>(column));
  }
  matrix.reinit(owned, pattern, entries.communicator);
  for (std::size_t i = 0; i < rows.size(); ++i)
    for (const auto &[column, value] : rows[i])
      matrix.add(static_cast<global_dof_index>(entries.owned[i]), static_cast<global_dof_index>(column),
                 value);
  matrix.compress(VectorOperation::add);
}

SparseRows rows_of(InputMatrix matrix, const Distribution &entries, const std::string &name) {
  SparseRows rows;
  on_all_ranks(entries.communicator, [&] {
    rows = std::visit([&](const auto *source) { return read_rows(*source, entries, name); }, matrix.source);
  });
  return rows;
}

std::vector<ConstraintLine> lines_of(const AffineConstraints<double> &constraints) {
  std::vector<ConstraintLine> lines;
  for (const auto &line : constraints.get_lines())
    lines.push_back({line.index, {line.entries.begin(), line.entries.end()}, line.inhomogeneity});
  return lines;
}

} // namespace holistic
