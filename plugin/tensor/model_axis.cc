#include "tensor/model_axis.h"

#include "tensor/linear_element.h"
#include "tensor/symmetric_modes.h"

#include <Eigen/QR>

#include <algorithm>
#include <cmath>
#include <functional>

namespace holistic {
namespace {

using Eigen::Index;
using Matrix = ModelAxis::Matrix;
using Vector = Eigen::VectorXd;
/// Corners are found with more digits than they keep, so that fluxes conserve to rounding.
using Precise = Eigen::Matrix<long double, Eigen::Dynamic, Eigen::Dynamic>;

/// The weights of some consecutive grid values.
struct Stretch {
  int first;
  std::vector<double> weights;
};

// These shares make the blend exact for one more degree than either element is.
Stretch blend(int left, int width, double xi, int order) {
  Stretch sum{left - width, std::vector<double>(2 * static_cast<std::size_t>(width) + 2)};
  const double slope = 1. / (2 * width + 1);
  for (const int side : {0, 1}) {
    const double share = side == 0 ? (width + 1 - xi) * slope : (width + xi) * slope;
    const std::vector<double> own = element_field(width, xi - side, order),
                              lower = element_field(width, xi - side, std::max(order - 1, 0));
    for (std::size_t i = 0; i < own.size(); ++i)
      sum.weights[i + static_cast<std::size_t>(side)] +=
          share * own[i] + order * (side == 0 ? -slope : slope) * lower[i];
  }
  return sum;
}

Precise powers_of(const std::vector<double> &places, int degree, int order = 0) {
  Precise powers = Precise::Zero(std::ssize(places), degree + 1);
  for (Index i = 0; i < powers.rows(); ++i)
    for (int m = order; m <= degree; ++m) {
      powers(i, m) = 1;
      for (int k = 0; k < m; ++k)
        powers(i, m) *= k < order ? m - k : places[static_cast<std::size_t>(i)];
    }
  return powers;
}

Precise pseudo_inverse(const Precise &matrix) {
  Eigen::CompleteOrthogonalDecomposition<Precise> factors;
  return factors.setThreshold(1e-13L).compute(matrix).pseudoInverse();
}

} // namespace

/// B = W V⁽ᵈ⁾, which takes a derivative of the grid values at some points, times those points' weights W. For
/// polynomials p it must give B p = W p⁽ᵈ⁾, and by parts Bᵀ p = ±H p⁽ᵈ⁾ with the wall's term.
struct ModelAxis::WeakForm {
  enum class Weights { fixed, free, the_grids };

  Matrix matrix{};
  Vector weights{};

  struct Recipe {
    std::vector<double> fractions;

    int order;
    int degree;
    Weights freedom;
    /// The mirrored form on so many elements.
    std::function<WeakForm(int)> mirrored;
  };

  /// The changes at one wall do not depend on the other, so they are found on a long axis and added at both.
  static WeakForm with_corners(const Recipe &recipe, int n, int width, const Vector &grid_weights) {
    constexpr int n_long = 32;
    WeakForm form = recipe.mirrored(n);
    if (width == 1 || width > 3)
      return form;
    const WeakForm change = corner(recipe, recipe.mirrored(n_long), 2 * Index{width}, grid_weights);
    const Index n_rows = change.matrix.rows(), n_columns = change.matrix.cols();
    form.matrix.topLeftCorner(n_rows, n_columns) += change.matrix;
    form.matrix.bottomRightCorner(n_rows, n_columns) +=
        (recipe.order == 1 ? -1 : 1) * change.matrix.reverse();
    form.weights.head(n_rows) += change.weights;
    form.weights.tail(n_rows) += change.weights.reverse();
    return form;
  }

  static WeakForm corner(const Recipe &recipe, const WeakForm &form, Index size, const Vector &grid_weights) {
    std::vector<double> x, y;
    for (Index j = 0; j < form.matrix.cols(); ++j) {
      x.push_back(static_cast<double>(j));
      for (const double fraction : recipe.fractions)
        if (std::ssize(y) < form.matrix.rows())
          y.push_back(static_cast<double>(j) + fraction);
    }
    const int d = recipe.order, degree = recipe.degree;
    const Index n_rows = size * std::ssize(recipe.fractions);
    const Precise b = form.matrix.cast<long double>();
    const Precise at_x = powers_of(x, degree).topRows(size), at_y = powers_of(y, degree).topRows(n_rows);
    const Precise slope_x = (d == 1 ? -1 : 1) * powers_of(x, degree, d).topRows(size),
                  slope_y = powers_of(y, degree, d).topRows(n_rows);
    const bool are_the_grids = recipe.freedom == Weights::the_grids;
    // What the corner must add to B p and to Bᵀ p.
    Precise right = form.weights.head(n_rows).cast<long double>().asDiagonal() * slope_y -
                    b.topRows(n_rows) * powers_of(x, degree);
    Precise left =
        (are_the_grids ? form.weights : grid_weights).head(size).cast<long double>().asDiagonal() * slope_x -
        b.leftCols(size).transpose() * powers_of(y, degree);
    if (d > 0)
      left(0, d - 1) += d == 1 ? -1 : 1;
    if (d == 2)
      right(0, 1) += 1;
    // The two must agree on qᵀBp, which is a condition on the weights.
    Precise extra = Precise::Zero(n_rows, 1);
    if (recipe.freedom != Weights::fixed) {
      Precise effects(at_x.cols() * at_x.cols(), n_rows);
      for (Index i = 0; i < n_rows; ++i) {
        Precise effect = at_y.row(i).transpose() * slope_y.row(i);
        if (are_the_grids)
          effect -= slope_x.row(i).transpose() * at_x.row(i);
        effects.col(i) = effect.reshaped();
      }
      const Precise gap = left.transpose() * at_x - at_y.transpose() * right;
      extra = pseudo_inverse(effects) * Precise(gap.reshaped());
      right += extra.col(0).asDiagonal() * slope_y;
      if (are_the_grids)
        left += extra.col(0).asDiagonal() * slope_x;
    }
    Precise change = right * pseudo_inverse(at_x);
    change += pseudo_inverse(at_y).transpose() * (left.transpose() - at_y.transpose() * change);
    return {change.cast<double>(), extra.col(0).cast<double>()};
  }

  /// Each element has these rows. What reaches past a wall is folded back.
  static WeakForm from_rows(int n, const std::vector<Stretch> &rows, const std::vector<double> &shares,
                            bool has_last) {
    const Index n_rows = n * std::ssize(rows) + (has_last ? 1 : 0);
    WeakForm form{Matrix::Zero(n_rows, n + 1), Vector(n_rows)};
    for (Index i = 0; i < n_rows; ++i) {
      const std::size_t phase = static_cast<std::size_t>(i) % rows.size();
      form.weights(i) = has_last && (i == 0 || i == n) ? 0.5 : shares[phase];
      for (Index j = i / std::ssize(rows) + rows[phase].first; const double weight : rows[phase].weights) {
        const Index image = std::abs(j++) % (2 * n);
        form.matrix(i, std::min(image, 2 * n - image)) += form.weights(i) * weight;
      }
    }
    return form;
  }
};

ModelAxis::ModelAxis(int n_elements, int width) : n(n_elements), width(width) {
  grid_weights = centred(1).weights;
}

Vector ModelAxis::lone_weights() const {
  return n >= 4 * width ? grid_weights : ModelAxis(4 * width, width).grid_weights;
}

ModelAxis::WeakForm ModelAxis::centred(int order) const {
  const int reach = order > 2 ? width + 1 : width;
  const Stretch row{-reach, order == 2 ? element_evolution(width) : element_field(reach, 0, order)};
  const auto mirrored = [&](int size) {
    WeakForm form = WeakForm::from_rows(size, {row}, {1}, true);
    if (order == 1) {
      // By parts it is antisymmetric but for the ends of its diagonal, so it is cut off and not folded.
      for (int i = 0; i <= size; ++i)
        for (int j = 0; j <= size; ++j)
          form.matrix(i, j) =
              std::abs(j - i) <= reach && j != i ? row.weights[static_cast<std::size_t>(reach + j - i)] : 0;
      form.matrix(0, 0) = -(form.matrix(size, size) = 0.5);
    }
    return form;
  };
  if (order > 2)
    return mirrored(n);
  if (order == 1)
    return WeakForm::with_corners({{0}, 1, width, WeakForm::Weights::the_grids, mirrored}, n, width, {});
  const auto weighted = [&](int size) {
    return WeakForm{mirrored(size).matrix, size == n ? grid_weights : ModelAxis(size, width).grid_weights};
  };
  return WeakForm::with_corners({{0}, 2, width + 1, WeakForm::Weights::fixed, weighted}, n, width,
                                lone_weights());
}

ModelAxis::WeakForm ModelAxis::staggered() const {
  const auto mirrored = [&](int size) {
    return WeakForm::from_rows(size, {blend(0, width - 1, 0.5, 1)}, {1}, false);
  };
  return WeakForm::with_corners({{0.5}, 1, width, WeakForm::Weights::free, mirrored}, n, width,
                                lone_weights());
}

Matrix ModelAxis::derivative(int order) const {
  return grid_weights.cwiseInverse().asDiagonal() * centred(order).matrix;
}

Matrix ModelAxis::midpoint_gradient() const {
  const WeakForm form = staggered();
  return form.weights.cwiseInverse().asDiagonal() * form.matrix;
}

Matrix ModelAxis::midpoint_divergence() const {
  return -(grid_weights.cwiseInverse().asDiagonal() * staggered().matrix.transpose());
}

// Near a wall the elements are narrower, as a wide one that leans to one side would overshoot.
Matrix ModelAxis::field(const std::vector<double> &fractions, int order, int blended_width) const {
  Matrix matrix = Matrix::Zero((n + 1) * std::ssize(fractions), n + 1);
  for (Index row = 0; row < matrix.rows(); ++row) {
    const auto element = static_cast<int>(row / std::ssize(fractions));
    const double fraction = fractions[static_cast<std::size_t>(row) % fractions.size()];
    Stretch stretch{element, {1}};
    if (fractions == std::vector{0.} && order > 0) {
      const int reach = std::min(order > 2 ? width + 1 : width, n / 2);
      const int centre = std::clamp(element, reach, n - reach);
      stretch = reach > 0 ? Stretch{centre - reach, element_field(reach, element - centre, order)}
                          : blend(0, 0, element, order);
    } else if (element < n || order > 0) {
      const int reach =
          std::min({std::max(std::min(element, n - 1 - element), 1), blended_width, (n - 1) / 2});
      const int left = std::clamp(element, reach, n - 1 - reach);
      stretch = blend(left, reach, element - left + fraction, order);
    }
    for (Index column = stretch.first; const double weight : stretch.weights)
      matrix(row, column++) = weight;
  }
  return matrix;
}

Matrix ModelAxis::projection(const std::vector<double> &fractions, const std::vector<double> &shares) const {
  std::vector<Stretch> rows;
  rows.reserve(fractions.size());
  for (const double fraction : fractions)
    rows.push_back(blend(0, width == 1 ? 0 : width, fraction, 0));
  const std::vector<double> equal(fractions.size(), 1. / static_cast<double>(fractions.size()));
  const auto mirrored = [&](int size) {
    return WeakForm::from_rows(size, rows, shares.empty() ? equal : shares, false);
  };
  const auto freedom = shares.empty() ? WeakForm::Weights::free : WeakForm::Weights::fixed;
  return grid_weights.cwiseInverse().asDiagonal() *
         WeakForm::with_corners({fractions, 0, width - 1, freedom, mirrored}, n, width, lone_weights())
             .matrix.transpose();
}

Matrix ModelAxis::decay(double time, const std::array<bool, 2> &is_held) const {
  Matrix second = derivative(2), kept = Matrix::Identity(n + 1, n + 1);
  for (std::size_t side = 0; side < 2; ++side)
    if (const Index end = side == 0 ? 0 : n; is_held[side]) {
      second.row(end).setZero();
      second.col(end).setZero();
      kept(end, end) = 0;
    }
  const SymmetricModes modes(second, grid_weights);
  return modes.to_values * (time * modes.rates).array().exp().matrix().asDiagonal() * modes.to_modes * kept;
}

double ModelAxis::fastest_decay(bool by_midpoints) const {
  return -SymmetricModes(by_midpoints ? Matrix(midpoint_divergence() * midpoint_gradient()) : derivative(2),
                         grid_weights)
              .rates.minCoeff();
}

} // namespace holistic
