#include "tensor/symmetric_modes.h"

#include <Eigen/Eigenvalues>

namespace holistic {

SymmetricModes::SymmetricModes(const Eigen::MatrixXd &matrix, const Eigen::VectorXd &weights) {
  const Eigen::VectorXd roots = weights.cwiseSqrt();
  const Eigen::SelfAdjointEigenSolver<Eigen::MatrixXd> solver(
      Eigen::MatrixXd(roots.asDiagonal() * matrix * roots.cwiseInverse().asDiagonal()));
  rates = solver.eigenvalues();
  to_modes = solver.eigenvectors().transpose() * roots.asDiagonal();
  to_values = roots.cwiseInverse().asDiagonal() * solver.eigenvectors();
}

} // namespace holistic
