#include "solvers/band_solver.h"

#include "parallel/messages.h"

#include <Eigen/SparseLU>

#include <algorithm>

namespace holistic {

struct BandSolver::Interface : Eigen::SparseLU<Eigen::SparseMatrix<double>> {};

BandSolver::BandSolver(const Layout &layout, int bandwidth)
    : size(static_cast<std::ptrdiff_t>(layout.owned.size)), reach(bandwidth),
      n_interface(std::min(size, 2 * reach)), spikes(static_cast<std::size_t>(2 * reach * size)),
      interface_values(static_cast<std::size_t>(n_interface)), halo(layout, bandwidth),
      communicator(layout.communicator), interface(std::make_unique<Interface>()) {
  const std::int64_t own = n_interface;
  MPI_Allreduce(&own, &n_rows, 1, MPI_INT64_T, MPI_SUM, communicator);
  MPI_Scan(&own, &first_row, 1, MPI_INT64_T, MPI_SUM, communicator);
  first_row -= own;
}

BandSolver::~BandSolver() = default;

std::size_t BandSolver::interface_point(std::ptrdiff_t index) const {
  return static_cast<std::size_t>(index < reach ? index : index + size - n_interface);
}

std::span<double> BandSolver::spike(std::ptrdiff_t slot) {
  return {spikes.data() + slot * size, static_cast<std::size_t>(size)};
}

void BandSolver::factor_block() {
  for (std::ptrdiff_t pivot = 0; pivot < size; ++pivot) {
    const double inverse = entry(pivot, pivot) = 1 / entry(pivot, pivot);
    const std::ptrdiff_t last = std::min(size - 1, pivot + reach);
    for (std::ptrdiff_t row = pivot + 1; row <= last; ++row) {
      const double multiplier = entry(row, pivot) *= inverse;
      for (std::ptrdiff_t column = pivot + 1; column <= last; ++column)
        entry(row, column) -= multiplier * entry(pivot, column);
    }
  }
}

// Each sum takes its newest term last, so that the next row need wait for only one operation.
void BandSolver::solve_block(std::span<double> values) {
  double *x = values.data();
  for (std::ptrdiff_t row = 0; row < size; ++row) {
    double sum = x[row];
    for (std::ptrdiff_t column = std::max<std::ptrdiff_t>(0, row - reach); column < row; ++column)
      sum -= entry(row, column) * x[column];
    x[row] = sum;
  }
  for (std::ptrdiff_t row = size - 1; row >= 0; --row) {
    double sum = x[row];
    for (std::ptrdiff_t column = std::min(size - 1, row + reach); column > row; --column)
      sum -= entry(row, column) * x[column];
    x[row] = sum * entry(row, row);
  }
}

void BandSolver::find_spike(std::ptrdiff_t slot) {
  // A spike decays exponentially. This floor keeps it from the subnormal numbers, which are slow.
  constexpr double negligible = 1e-100;
  const std::span<double> response = spike(slot);
  std::fill(response.begin(), response.end(), negligible);
  const std::ptrdiff_t column = halo_point(slot);
  for (auto row = std::max<std::ptrdiff_t>(0, column - reach); row < std::min(size, column + reach + 1);
       ++row)
    response[static_cast<std::size_t>(row)] += entry(row, column);
  solve_block(response);
}

bool BandSolver::factor(const BandMatrix &matrix, double scale) {
  factors.assign(matrix.rows().begin(), matrix.rows().end());
  for (double &value : factors)
    value *= -scale;
  for (std::ptrdiff_t row = 0; row < size; ++row)
    entry(row, row) += 1;
  factor_block();

  std::vector<double> own;
  for (std::ptrdiff_t slot = 0; slot < 2 * reach; ++slot) {
    find_spike(slot);
    // The halo consists of other blocks' interface points, which are numbered in order.
    const std::ptrdiff_t column = slot - reach + (slot < reach ? 0 : n_interface);
    for (std::ptrdiff_t row = 0; row < n_interface; ++row)
      own.insert(own.end(),
                 {static_cast<double>(first_row + row), static_cast<double>(wrap(first_row + column, n_rows)),
                  spike(slot)[interface_point(row)]});
  }
  const std::vector<double> all = from_all_ranks(own, communicator);
  std::vector<Eigen::Triplet<double>> entries;
  entries.reserve(all.size());
  for (int row = 0; row < n_rows; ++row)
    entries.emplace_back(row, row, 1);
  for (std::size_t i = 0; i < all.size(); i += 3)
    entries.emplace_back(static_cast<int>(all[i]), static_cast<int>(all[i + 1]), all[i + 2]);
  Eigen::SparseMatrix<double> system(n_rows, n_rows);
  system.setFromTriplets(entries.begin(), entries.end());
  if (!system.coeffs().allFinite())
    return false;
  interface->compute(system);
  return interface->info() == Eigen::Success;
}

void BandSolver::solve(std::span<double> values) {
  const auto swap_interface = [&] {
    for (std::ptrdiff_t i = 0; i < n_interface; ++i)
      std::swap(interface_values[static_cast<std::size_t>(i)], values[interface_point(i)]);
  };
  solve_block(values);
  for (std::ptrdiff_t i = 0; i < n_interface; ++i)
    interface_values[static_cast<std::size_t>(i)] = values[interface_point(i)];
  const std::vector<double> all = from_all_ranks(interface_values, communicator);
  const Eigen::VectorXd solution = interface->solve(Eigen::VectorXd::Map(all.data(), n_rows));
  std::copy_n(solution.data() + first_row, n_interface, interface_values.begin());
  swap_interface();
  halo.exchange(values);
  swap_interface();

  for (std::ptrdiff_t slot = 0; slot < 2 * reach && size > 0; ++slot) {
    double neighbour = 0;
    halo.gather(values, halo_point(slot), 1, &neighbour);
    const std::span<const double> response = spike(slot);
    for (std::size_t i = 0; i < values.size(); ++i)
      values[i] -= neighbour * response[i];
  }
}

} // namespace holistic
