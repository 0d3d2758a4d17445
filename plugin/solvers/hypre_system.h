#pragma once

#include "parallel/messages.h"
#include "parallel/ranks.h"
#include "solvers/hypre.h"
#include "solvers/sparse_rows.h"

#include <HYPRE_parcsr_ls.h>

namespace holistic {

/// A matrix in hypre's form, with a right side and a solution.
struct HypreSystem {
  HypreSystem(const SparseRows &rows, MPI_Comm communicator) : ids(rows.ids.begin(), rows.ids.end()) {
    const HYPRE_BigInt first = sum_before(static_cast<int>(rows.size()), communicator),
                       last = first + size() - 1;
    std::vector<HYPRE_Int> lengths(rows.size() + 1);
    for (std::size_t row = 0; row < rows.size(); ++row)
      lengths[row] = static_cast<HYPRE_Int>(rows.columns_of(row).size());
    HYPRE_IJMatrixCreate(communicator, first, last, first, last, &entries.handle);
    HYPRE_IJMatrixSetObjectType(entries.handle, HYPRE_PARCSR);
    HYPRE_IJMatrixSetRowSizes(entries.handle, lengths.data());
    HYPRE_IJMatrixInitialize(entries.handle);
    HYPRE_IJMatrixSetValues(entries.handle, size(), lengths.data(), ids.data(),
                            std::vector<HYPRE_BigInt>(rows.columns.begin(), rows.columns.end()).data(),
                            rows.values.data());
    HYPRE_IJMatrixAssemble(entries.handle);
    HYPRE_IJMatrixGetObject(entries.handle, reinterpret_cast<void **>(&matrix));
    for (const auto &[owned, view] : {std::pair(&right_entries, &right), {&solution_entries, &solution}}) {
      HYPRE_IJVectorCreate(communicator, first, last, &owned->handle);
      HYPRE_IJVectorSetObjectType(owned->handle, HYPRE_PARCSR);
      HYPRE_IJVectorInitialize(owned->handle);
      HYPRE_IJVectorAssemble(owned->handle);
      HYPRE_IJVectorGetObject(owned->handle, reinterpret_cast<void **>(view));
    }
  }

  /// The solution starts from zero.
  void set_right_side(std::span<const double> values) const {
    HYPRE_IJVectorSetValues(right_entries.handle, size(), ids.data(), values.data());
    HYPRE_ParVectorSetConstantValues(solution, 0);
  }

  void get_solution(std::span<double> values) const {
    HYPRE_IJVectorGetValues(solution_entries.handle, size(), ids.data(), values.data());
  }

  HYPRE_Int size() const { return static_cast<HYPRE_Int>(ids.size()); }

  std::vector<HYPRE_BigInt> ids;
  HypreObject<HYPRE_IJMatrix, HYPRE_IJMatrixDestroy> entries;
  HypreObject<HYPRE_IJVector, HYPRE_IJVectorDestroy> right_entries, solution_entries;
  HYPRE_ParCSRMatrix matrix = nullptr;
  HYPRE_ParVector right = nullptr, solution = nullptr;
};

} // namespace holistic
