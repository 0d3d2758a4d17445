#pragma once

#include "fine/space.h"
#include "reduction/krylov_basis.h"

namespace holistic {

/// The eigenvectors Q of a basis's leading columns, with the rates at which they decay.
struct Eigenmodes {
  Eigenmodes(const KrylovBasis &basis, Eigen::Index n_columns);

  /// The amplitudes of all columns after a time under a constant load, from those at the start. The load is
  /// as KrylovBasis::from_fine() gives it.
  Eigen::VectorXd after(double time, const Eigen::VectorXd &start, const Eigen::VectorXd &load) const;

  Eigen::MatrixXd shapes;
  Eigen::VectorXd rates;
};

/// B = WQ, whose amplitudes every rank has. After them come those of the modes of the first `n_lesser`
/// columns alone. They add nothing to the field, and solve the problem a second time, less well, to show the
/// error. Without any, the error is unknown. The pencil is the basis's.
std::shared_ptr<const Space> modal_space(std::shared_ptr<const Pencil> fine, KrylovBasis basis,
                                         Eigen::Index n_lesser);

} // namespace holistic
