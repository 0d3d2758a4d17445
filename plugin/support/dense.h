#pragma once

// Eigen's views of plain arrays.

#include <Eigen/Core>

#include <span>
#include <type_traits>

namespace holistic {

using RowMatrix = Eigen::Matrix<double, Eigen::Dynamic, Eigen::Dynamic, Eigen::RowMajor>;

template <typename Number, typename Plain>
using ViewOf = Eigen::Map<std::conditional_t<std::is_const_v<Number>, const Plain, Plain>>;

template <typename Number>
ViewOf<Number, Eigen::VectorXd> as_vector(std::span<Number> values) {
  return {values.data(), std::ssize(values)};
}

/// The other way round, for a vector or a matrix.
template <typename Dense>
auto entries(Dense &dense) -> std::span<std::remove_pointer_t<decltype(dense.data())>> {
  return {dense.data(), static_cast<std::size_t>(dense.size())};
}

inline void add_multiple(double scale, std::span<const double> values, std::span<double> sum) {
  as_vector(sum) += scale * as_vector(values);
}

/// Row by row.
template <typename Number>
ViewOf<Number, RowMatrix> as_matrix(std::span<Number> values, std::size_t n_columns) {
  return {values.data(), static_cast<Eigen::Index>(values.size() / n_columns),
          static_cast<Eigen::Index>(n_columns)};
}

} // namespace holistic
