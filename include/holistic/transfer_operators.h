#pragma once

#include <holistic/coarse_model.h>
#include <holistic/jacobian_operator.h>

namespace holistic {

/// P as a `LinearOperator`, from a state to the program's DoFs. It has a transpose, and leaves out the
/// boundary values, which CoarseModel::reconstruct() adds.
template <typename Vector>
dealii::LinearOperator<Vector> prolongation_operator(const CoarseModel &model) {
  dealii::LinearOperator<Vector> result;
  result.reinit_range_vector = [model](Vector &vector, bool) { model.initialize_dof_vector(vector); };
  result.reinit_domain_vector = [model](Vector &vector, bool) { model.initialize_coarse_vector(vector); };
  result.vmult = [model](Vector &fine, const Vector &coarse) { model.prolongate(fine, coarse); };
  result.Tvmult = [model](Vector &coarse, const Vector &fine) { model.restrict_load(coarse, fine); };
  result.vmult_add = detail::adding<Vector>(result.vmult);
  result.Tvmult_add = detail::adding<Vector>(result.Tvmult);
  return result;
}

/// Pᵀ as a `LinearOperator`, from the program's right sides to the model's.
template <typename Vector>
dealii::LinearOperator<Vector> restriction_operator(const CoarseModel &model) {
  return dealii::transpose_operator(prolongation_operator<Vector>(model));
}

} // namespace holistic
