#include "series/overlapping/spectrum.h"

#include "grid/ranges.h"

#include <Eigen/Eigenvalues>

#include <algorithm>

namespace holistic::overlapping {

namespace {

using Eigen::Index;

std::vector<double> descending_real_parts(const Eigen::MatrixXd &matrix) {
  if (matrix.size() == 0)
    return {};
  const Eigen::EigenSolver<Eigen::MatrixXd> solver(matrix, false);
  std::vector<double> values;
  for (const std::complex<double> &value : solver.eigenvalues())
    values.push_back(value.real());
  std::sort(values.rbegin(), values.rend());
  return values;
}

int n_prescribed(const BoundaryCondition &condition) {
  return condition.kind == BoundaryCondition::Kind::value ? 1 : 0;
}

} // namespace

// A bounded grid's modes are those of its mirror images: even about a gradient end, and odd about a value.
std::vector<double> mode_phases(const Domain &domain) {
  const double unit = std::numbers::pi / static_cast<double>(domain.n_elements);
  const int n_values =
      domain.boundaries ? n_prescribed(domain.boundaries->left) + n_prescribed(domain.boundaries->right) : 0;
  std::vector<double> phases;
  for (std::int64_t k = 0; k + n_values <= domain.n_elements; k += domain.periodic() ? 2 : 1)
    phases.push_back(unit * (static_cast<double>(k) + n_values / 2.));
  return phases;
}

// The data are γ (exp ±iθ − 1) times the centre value. Their imaginary part drives only fields that are odd
// in ξ, which have no centre value, so it moves no eigenvalue.
std::vector<double> coupled_eigenvalues(const Element &element, double coupling, double phase) {
  const std::size_t n = element.n_inner();
  Eigen::MatrixXd matrix(n, n);
  for (std::size_t row = 0; row < n; ++row)
    for (std::size_t column = 0; column < n; ++column)
      matrix(static_cast<Index>(row), static_cast<Index>(column)) =
          element.laplacian.entries[row * n + column] +
          coupling * (std::cos(phase) - 1) *
              (element.left_lift.entries[row] + element.right_lift.entries[row]) *
              element.centre.entries[column + 1];
  return descending_real_parts(matrix);
}

std::vector<double> linear_eigenvalues(LineScheme &scheme, double level) {
  const Domain &domain = scheme.layout().domain;
  BandedDerivatives &derivatives = *scheme.offers().derivatives;
  const Index reach = derivatives.bandwidth();
  const Index n_points = scheme.layout().n_points();
  std::vector<double> rows(static_cast<std::size_t>(n_points * (2 * reach + 1)));
  derivatives.linear_part(std::vector<double>(scheme.n_local_unknowns(), level), rows);
  const auto entry = [&](Index row, Index offset) {
    return rows.data()[row * (2 * reach + 1) + reach + offset];
  };

  if (!domain.boundaries) {
    std::vector<double> values;
    for (const double phase : mode_phases(domain)) {
      values.push_back(0);
      for (Index offset = -reach; offset <= reach; ++offset)
        values.back() += entry(0, offset) * std::cos(static_cast<double>(offset) * phase);
    }
    return values;
  }
  const Index first = n_prescribed(domain.boundaries->left);
  const Index n = n_points - first - n_prescribed(domain.boundaries->right);
  Eigen::MatrixXd matrix = Eigen::MatrixXd::Zero(n, n);
  for (Index row = 0; row < n; ++row)
    for (Index column = std::max<Index>(0, row - reach); column < std::min(n, row + reach + 1); ++column)
      matrix(row, column) = entry(first + row, column - row);
  return descending_real_parts(matrix);
}

double distance_to_manifold(LineScheme &elements, LineScheme &closure, double t, std::span<const double> u) {
  const Layout &layout = elements.layout();
  std::vector<double> field(layout.owned.size), centres(field.size());
  elements.report(t, u, field, centres);

  const std::array fractions{0.125, 0.25, 0.375, 0.625, 0.75, 0.875};
  std::vector<double> difference(centres.size() * fractions.size()), on_manifold(difference.size());
  elements.reconstruct(t, u, fractions, difference);
  closure.reconstruct(t, centres, fractions, on_manifold);
  for (std::size_t i = 0; i < difference.size(); ++i) {
    const auto point = layout.owned.first + static_cast<std::int64_t>(i / fractions.size());
    difference[i] = point < layout.domain.n_elements ? std::abs(difference[i] - on_manifold[i]) : 0;
  }
  return global_range(difference, layout.communicator).high;
}

} // namespace holistic::overlapping
