#include "solvers/sparse_matrix.h"
#include "support/hash.h"

#include <Epetra_CrsMatrix.h>
#include <Epetra_Import.h>
#include <Epetra_Map.h>
#include <Epetra_MpiComm.h>
#include <Epetra_Vector.h>

#include <algorithm>
#include <cassert>
#include <set>

namespace holistic {

namespace {

Epetra_Map map_of(std::span<const int> ids, MPI_Comm communicator) {
  // Trilinos takes a null pointer for a mistake, even on a rank that has nothing.
  constexpr int none = 0;
  return {-1, static_cast<int>(ids.size()), ids.empty() ? &none : ids.data(), 0,
          Epetra_MpiComm(communicator)};
}

/// Epetra has no view that is read-only.
Epetra_Vector view_of(const Epetra_BlockMap &map, std::span<const double> values) {
  static double none = 0;
  assert(std::ssize(values) >= map.NumMyElements());
  return {View, map, values.empty() ? &none : const_cast<double *>(values.data())};
}

} // namespace

SparseMatrix::SparseMatrix(const SparseRows &rows, MPI_Comm communicator, bool takes_differences) {
  for (std::size_t row = 0; takes_differences && row < rows.size(); ++row)
    row_sums.push_back(rows.sum_of(row));
  std::vector<int> lengths(rows.size() + 1);
  for (std::size_t row = 0; row < rows.size(); ++row)
    lengths[row] = static_cast<int>(rows.columns_of(row).size());
  matrix = std::make_unique<Epetra_CrsMatrix>(Copy, map_of(rows.ids, communicator), lengths.data(), true);
  for (std::size_t row = 0; row < rows.size(); ++row)
    matrix->InsertGlobalValues(rows.ids[row], lengths[row], rows.values_of(row).data(),
                               rows.columns_of(row).data());
  matrix->FillComplete();
}

SparseMatrix::~SparseMatrix() = default;

void SparseMatrix::multiply(std::span<const double> vector, std::span<double> product,
                            bool transposes) const {
  if (transposes) {
    Epetra_Vector result = view_of(matrix->RowMap(), product);
    matrix->Multiply(true, view_of(matrix->RowMap(), vector), result);
    return;
  }
  const std::span<const double> owned = vector;
  if (const Epetra_Import *importer = matrix->Importer()) {
    with_ghosts.resize(static_cast<std::size_t>(matrix->NumMyCols()));
    view_of(matrix->ColMap(), with_ghosts).Import(view_of(matrix->RowMap(), vector), *importer, Insert);
    vector = with_ghosts;
  }
  int *starts = nullptr, *columns = nullptr;
  double *values = nullptr;
  matrix->ExtractCrsDataPointers(starts, columns, values);
  for (std::size_t row = 0; row < row_sums.size(); ++row) {
    double sum = row_sums[row] * owned[row];
    for (int k = starts[row]; k < starts[row + 1]; ++k)
      sum += values[k] * (vector[static_cast<std::size_t>(columns[k])] - owned[row]);
    product[row] = sum;
  }
  if (!row_sums.empty())
    return;
  const auto term = [&](int k) { return values[k] * vector[static_cast<std::size_t>(columns[k])]; };
  // Epetra's product waits for each addition in turn, which doubles its time on a closure's long rows.
  for (int row = 0, n_rows = matrix->NumMyRows(); row < n_rows; ++row) {
    double sum = 0;
    int k = starts[row];
    for (const int end = starts[row + 1]; k + 4 <= end; k += 4)
      sum += (term(k) + term(k + 1)) + (term(k + 2) + term(k + 3));
    for (; k < starts[row + 1]; ++k)
      sum += term(k);
    product[static_cast<std::size_t>(row)] = sum;
  }
}

struct Ghosts::Plan : Epetra_Import {
  using Epetra_Import::Epetra_Import;
};

Ghosts::Ghosts(std::span<const int> owned, std::span<const int> wanted, MPI_Comm communicator)
    : plan(std::make_unique<Plan>(map_of(wanted, communicator), map_of(owned, communicator))) {
  assert(std::set(wanted.begin(), wanted.end()).size() == wanted.size());
}

Ghosts::~Ghosts() = default;

void Ghosts::fetch(std::span<const double> owned, std::span<double> wanted) const {
  view_of(plan->TargetMap(), wanted).Import(view_of(plan->SourceMap(), owned), *plan, Insert);
}

void Ghosts::collect(std::span<const double> wanted, std::span<double> owned) const {
  std::ranges::fill(owned, 0.);
  view_of(plan->SourceMap(), owned).Export(view_of(plan->TargetMap(), wanted), *plan, Add);
}

std::vector<double> skew_probe(const SparseMatrix &matrix, std::span<const int> ids) {
  std::vector<double> probe(ids.size()), product(probe), transposed(probe);
  std::ranges::transform(ids, probe.begin(),
                         [](int id) { return scattered(static_cast<std::uint64_t>(id)); });
  matrix.multiply(probe, product);
  matrix.multiply(probe, transposed, true);
  std::ranges::transform(product, transposed, product.begin(), std::minus{});
  return product;
}

} // namespace holistic
