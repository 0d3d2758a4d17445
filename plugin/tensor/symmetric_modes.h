#pragma once

#include <Eigen/Core>

namespace holistic {

/// The eigenvectors of a matrix that is symmetric once its rows are multiplied by some weights:
/// matrix = to_values diag(rates) to_modes.
struct SymmetricModes {
  SymmetricModes(const Eigen::MatrixXd &matrix, const Eigen::VectorXd &weights);

  Eigen::VectorXd rates;
  Eigen::MatrixXd to_modes, to_values;
};

} // namespace holistic
