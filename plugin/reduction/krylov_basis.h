#pragma once

#include "solvers/pencil.h"
#include "support/dense.h"

namespace holistic {

/// Fine fields W, with WᵀMW = mI for the total mass m, and the symmetric system that they make. Each is a
/// rank's part of a field. The small matrices are the same on every rank, and every method that takes a fine
/// field is collective.
class KrylovBasis {
public:
  /// The pencil must outlive it.
  explicit KrylovBasis(const Pencil &fine);

  Eigen::Index size() const { return std::ssize(columns); }

  /// Adds what it lacks of a field, unless that is no more than `least` in the mean square.
  void add(Eigen::VectorXd field, double least);

  /// Adds the constant field, as one that K leaves exactly alone. It must be the first.
  void add_conserved_constant();
  bool conserves() const { return has_constant; }

  /// W a, and Wᵀf/m from column `first` on.
  void to_fine(const Eigen::VectorXd &amplitudes, std::span<double> field) const;
  Eigen::VectorXd from_fine(std::span<const double> load, Eigen::Index first = 0) const;

  const Pencil &fine;
  /// M times the constant 1, and its sum m.
  Eigen::VectorXd masses;
  double total_mass;
  std::vector<Eigen::VectorXd> columns;
  /// WᵀKW/m.
  Eigen::MatrixXd stiffness;

private:
  bool has_constant = false;
  Eigen::VectorXd scratch;
};

} // namespace holistic
