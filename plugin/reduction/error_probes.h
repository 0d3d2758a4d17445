#pragma once

#include "fine/model.h"

namespace holistic {

/// Measures the error of a linear field on a closure, for any histories and without a solve. What a closure
/// leaves out decays fast, so its error is about e = (K + σM)⁻¹ r for the residual r. A probe is the response
/// y to random loads, and the mean of (yᵀr)² is that of e² (Smetana, Zahm and Patera, 2019). K is symmetric,
/// M is diagonal, and every method is collective.
class ErrorProbes {
public:
  /// With so many, the measure is less than half of that error once in a thousand times.
  static constexpr std::size_t count = 16;

  /// Solves for them. `inverse` is that of the field's pencil.
  ErrorProbes(const FineModel &model, std::size_t field, Inverse &inverse, double shift);
  explicit ErrorProbes(std::vector<Eigen::VectorXd> responses) : responses(std::move(responses)) {}

  /// The products yᵀf.
  Eigen::VectorXd of(std::span<const double> load, MPI_Comm communicator) const;

  /// The RMS error at time t, of the solution with these amplitudes and rates. `missed` is of() M times what
  /// the space lacked of the initial field.
  double error(const FineModel &model, std::size_t field, const Space &space, double t,
               std::span<const double> amplitudes, std::span<const double> rates,
               const Eigen::VectorXd &missed) const;

  std::vector<Eigen::VectorXd> responses;
};

} // namespace holistic
