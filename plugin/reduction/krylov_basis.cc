#include "reduction/krylov_basis.h"

#include "parallel/messages.h"

namespace holistic {

KrylovBasis::KrylovBasis(const Pencil &fine) : fine(fine), masses(fine.size()), scratch(fine.size()) {
  fine.mass.multiply(std::vector(fine.size(), 1.), entries(masses));
  total_mass = sum_over_ranks(masses.sum(), fine.communicator);
}

void KrylovBasis::add(Eigen::VectorXd field, double least) {
  const auto weigh = [&] {
    fine.mass.multiply(entries(field), entries(scratch));
    return std::sqrt(sum_over_ranks(field.dot(scratch), fine.communicator) / total_mass);
  };
  field = (masses.array() != 0).select(field, 0);
  double lacking = weigh();
  least = std::max(least, 1e-12 * lacking);
  // If most of it cancels, another pass removes what rounding has left.
  for (double before = 1e3 * lacking; size() > 0 && lacking > least && before > 10 * lacking;
       lacking = weigh()) {
    before = lacking;
    to_fine(from_fine(entries(scratch)), entries(scratch));
    field -= scratch;
  }
  if (!(lacking > least))
    return;
  field /= lacking;
  fine.stiffness.multiply(entries(columns.emplace_back(std::move(field))), entries(scratch));
  stiffness.conservativeResize(size(), size());
  stiffness.col(size() - 1) = from_fine(entries(scratch));
  if (has_constant)
    stiffness(0, size() - 1) = 0;
  stiffness.row(size() - 1) = stiffness.col(size() - 1).transpose().eval();
}

void KrylovBasis::add_conserved_constant() {
  assert(size() == 0);
  has_constant = true;
  add(Eigen::VectorXd::Ones(masses.size()), 0);
}

// In stretches, so that the sum stays in the cache.
void KrylovBasis::to_fine(const Eigen::VectorXd &amplitudes, std::span<double> field) const {
  constexpr Eigen::Index stretch = 2048;
  for (Eigen::Index first = 0; first < std::ssize(field); first += stretch) {
    auto sum = as_vector(field).segment(first, std::min(stretch, std::ssize(field) - first));
    sum.setZero();
    for (Eigen::Index k = 0; const Eigen::VectorXd &column : columns)
      sum += amplitudes[k++] * column.segment(first, sum.size());
  }
}

Eigen::VectorXd KrylovBasis::from_fine(std::span<const double> load, Eigen::Index first) const {
  Eigen::VectorXd sums(size() - first);
  for (Eigen::Index k = first; k < size(); ++k)
    sums[k - first] = columns[static_cast<std::size_t>(k)].dot(as_vector(load)) / total_mass;
  sum_over_ranks(entries(sums), fine.communicator);
  return sums;
}

} // namespace holistic
