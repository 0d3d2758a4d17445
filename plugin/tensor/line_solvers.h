// What a separable solve does along one axis.
#pragma once

#include "tensor/separable_solver.h"
#include "tensor/symmetric_modes.h"

#include <array>
#include <complex>
#include <memory>
#include <optional>
#include <span>
#include <vector>

namespace holistic {

/// The values on a box, as lines along one axis. Line i starts at (i / stride) stride length + i % stride.
struct Lines {
  Lines(std::span<double> values, const Box &box, std::size_t axis);

  double *start(std::size_t line) const { return values + line / stride * stride * length + line % stride; }

  double *values;
  std::size_t length;
  std::size_t stride = 1;
  std::size_t count;
};

class PeriodicLines {
public:
  PeriodicLines(const TensorGrid &grid, std::size_t axis);
  PeriodicLines(PeriodicLines &&) noexcept;
  ~PeriodicLines();

  /// For each mode, the factor by which the difference of this order multiplies it.
  const std::vector<std::complex<double>> &symbol(int order) const {
    return symbols[static_cast<std::size_t>(order)];
  }

  /// Hartley's transform, which is real and diagonalises the even differences.
  void transform(const Lines &lines, bool is_inverse);
  /// Solves Σ c_n (difference of order n) x = b along one line.
  void solve(const Lines &lines, std::size_t line, const std::array<double, 5> &c);

private:
  struct Fourier;
  void to_modes(const Lines &lines, std::size_t line);

  std::unique_ptr<Fourier> fourier;
  std::array<std::vector<std::complex<double>>, 5> symbols;
  std::vector<double> values;
  std::vector<std::complex<double>> modes;
};

/// The second difference between two walls, less what they lose, for a diffusivity of 1.
class BoundedLines {
public:
  BoundedLines(const TensorGrid &grid, std::size_t axis, const std::array<SeparableOperator::Side, 2> &sides);

  const std::array<SeparableOperator::Side, 2> sides;

  /// They are found when they are first needed, in a time that grows as the cube of the length.
  const SymmetricModes &modes();
  void transform(const Lines &lines, bool is_inverse);
  /// Solves (shifts[i] − scale G) x = b along each line i.
  void solve(const Lines &lines, std::span<const double> shifts, double scale);

private:
  Eigen::VectorXd weights;
  /// The weights times G are symmetric. These are their rows up to the diagonal, from the column `first` on.
  struct Row {
    std::size_t first;
    std::size_t offset;
  };
  std::vector<Row> rows;
  std::vector<double> entries;
  std::optional<SymmetricModes> eigenvectors;
  Eigen::MatrixXd product;
  /// Several lines are solved side by side.
  using Batch = Eigen::Array<double, 4, 1, Eigen::DontAlign>;
  std::vector<Batch> lower, solution;
};

} // namespace holistic
