#include "reduction/computed/sparse_part.h"

#include <holistic/errors.h>

namespace holistic {

namespace {

// The local memories of neighbouring wells may all but repeat one another. This slight penalty on their
// amplitudes keeps both matrices regular, and does not touch V or the mass that it conserves.
SparseRows penalised_product(const Basis &basis, const SparseRows &fine) {
  SparseRows rows = galerkin_product(basis, fine);
  for (std::size_t row = basis.cells().owned().size(); row < rows.size(); ++row)
    for (std::size_t k = rows.starts[row]; k < rows.starts[row + 1]; ++k)
      rows.values[k] *= rows.columns[k] == rows.ids[row] ? 1 + 1e-8 : 1;
  return rows;
}

} // namespace

// Braces keep the two collective products in order.
SparsePart::SparsePart(const std::shared_ptr<const Basis> &given, const Pencil &fine, bool is_direct)
    : SparsePart{given, penalised_product(*given, fine.mass_rows),
                 penalised_product(*given, fine.stiffness_rows), fine.is_symmetric, is_direct} {}

SparsePart::SparsePart(std::shared_ptr<const Basis> given, SparseRows mass, SparseRows stiffness,
                       bool is_symmetric, bool is_direct)
    : basis(std::move(given)),
      coarse(std::move(mass), std::move(stiffness), is_symmetric, basis->communicator(), 0),
      is_direct(is_direct), mass_inverse(inverse_of(coarse, is_direct, 1e-13)) {
  if (!mass_inverse->factor(1, 0))
    throw RunError("the closure's mass matrix is singular; try another width, or other elements");
}

} // namespace holistic
