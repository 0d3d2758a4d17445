#pragma once

#include <holistic/box_operator.h>
#include <holistic/operator.h>

#include <deal.II/lac/linear_operator.h>

namespace holistic {

/// \cond
namespace detail {

/// The `vmult_add` of a `vmult`.
template <typename Vector>
std::function<void(Vector &, const Vector &)> adding(std::function<void(Vector &, const Vector &)> multiply) {
  return [multiply = std::move(multiply)](Vector &sum, const Vector &vector) {
    Vector product;
    product.reinit(sum, true);
    multiply(product, vector);
    sum += product;
  };
}

template <typename Vector>
dealii::LinearOperator<Vector> as_linear_operator(const Jacobian &jacobian, const Vector &u) {
  const auto model = std::make_shared<Vector>(u);
  // A solver cannot write to vectors with Trilinos' ghosts.
  if constexpr (TrilinosVector<Vector>)
    model->reinit(u.locally_owned_elements(), u.get_mpi_communicator());

  dealii::LinearOperator<Vector> result;
  result.reinit_range_vector = [model](Vector &vector, bool omit_zeroing) {
    vector.reinit(*model, omit_zeroing);
  };
  result.reinit_domain_vector = result.reinit_range_vector;
  result.vmult = [jacobian](Vector &product, const Vector &vector) { jacobian.vmult(product, vector); };
  result.vmult_add = adding<Vector>(result.vmult);
  return result;
}

} // namespace detail
/// \endcond

/// ∂g/∂u at (t, u) as a `LinearOperator`, which assembles no sparse matrix. It has `vmult` and `vmult_add`,
/// and no transpose. Collective.
template <typename Vector>
dealii::LinearOperator<Vector> jacobian_operator(const Operator &discretisation, double t, const Vector &u) {
  return detail::as_linear_operator(discretisation.jacobian(t, u), u);
}

/// Likewise on a box.
template <int dim, typename Vector>
dealii::LinearOperator<Vector> jacobian_operator(const BoxOperator<dim> &discretisation, double t,
                                                 const Vector &u) {
  return detail::as_linear_operator(discretisation.jacobian(t, u), u);
}

} // namespace holistic
