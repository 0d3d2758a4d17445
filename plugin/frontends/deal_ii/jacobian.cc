#include "frontends/deal_ii/jacobian.h"

namespace holistic {

void Jacobian::vmult(OutputVector product, InputVector vector) const {
  implementation->multiply(vector, product);
}

void Jacobian::assemble(dealii::TrilinosWrappers::SparseMatrix &matrix, double weight,
                        double identity_weight) const {
  const Distribution entries = implementation->entries();
  std::vector<MatrixRow> rows = implementation->rows(entries);
  for (std::size_t i = 0; i < rows.size(); ++i) {
    for (auto &[column, value] : rows[i])
      value *= weight;
    rows[i].emplace_back(entries.owned[i], identity_weight);
  }
  holistic::assemble(matrix, entries, std::move(rows));
}

} // namespace holistic
