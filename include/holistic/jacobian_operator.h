#pragma once

#include <holistic/operator.h>

#include <deal.II/lac/linear_operator.h>

namespace holistic {

/// ∂g/∂u at (t, u) as a `LinearOperator`, which assembles no sparse matrix. It has `vmult` and `vmult_add`,
/// and no transpose. Collective.
template <typename Vector>
dealii::LinearOperator<Vector> jacobian_operator(const Operator &discretisation, double t, const Vector &u) {
  const Jacobian jacobian = discretisation.jacobian(t, u);
  const auto model = std::make_shared<const Vector>(u);

  dealii::LinearOperator<Vector> result;
  result.reinit_range_vector = [model](Vector &vector, bool omit_zeroing) {
    vector.reinit(*model, omit_zeroing);
  };
  result.reinit_domain_vector = result.reinit_range_vector;
  result.vmult = [jacobian](Vector &product, const Vector &vector) { jacobian.vmult(product, vector); };
  result.vmult_add = [jacobian](Vector &sum, const Vector &vector) {
    Vector product;
    product.reinit(sum, true);
    jacobian.vmult(product, vector);
    sum += product;
  };
  return result;
}

} // namespace holistic
