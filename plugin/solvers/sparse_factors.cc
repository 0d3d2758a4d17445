#include "solvers/sparse_factors.h"

#include "grid/fields.h"
#include "kernels/triangular.h"

#include <Eigen/SparseCholesky>
#include <Eigen/SparseLU>

#include <utility>

namespace holistic {

using Sparse = Eigen::SparseMatrix<double>;

struct SparseSolver::Factors {
  /// It lends its diagonal, which vectorD() would copy.
  struct Symmetric : Eigen::SimplicialLDLT<Sparse> {
    const double *diagonal() const { return m_diag.data(); }
  };

  bool is_symmetric;
  bool is_ordered = false;
  Symmetric ldlt{};
  Eigen::SparseLU<Sparse> lu{};

  template <typename Solver>
  bool factor(Solver &solver, const Sparse &matrix) {
    if (!std::exchange(is_ordered, true))
      solver.analyzePattern(matrix);
    solver.factorize(matrix);
    return solver.info() == Eigen::Success;
  }
};

SparseSolver::SparseSolver(bool is_symmetric) : factors(new Factors{is_symmetric}) {}

SparseSolver::~SparseSolver() = default;

bool SparseSolver::factor(const SparseRows &rows) {
  const std::vector<int> starts(rows.starts.begin(), rows.starts.end());
  const auto size = static_cast<Eigen::Index>(rows.size());
  const Eigen::Map<const Sparse> transposed(size, size, std::ssize(rows.values), starts.data(),
                                            rows.columns.data(), rows.values.data());
  return factors->is_symmetric ? factors->factor(factors->ldlt, transposed)
                               : factors->factor(factors->lu, transposed.transpose());
}

void SparseSolver::solve(std::span<double> values, std::size_t n_columns) {
  const std::size_t size = values.size() / n_columns;
  if (!factors->is_symmetric) {
    Eigen::Map<Eigen::Matrix<double, Eigen::Dynamic, Eigen::Dynamic, Eigen::RowMajor>> matrix(
        values.data(), static_cast<Eigen::Index>(size), static_cast<Eigen::Index>(n_columns));
    matrix = Eigen::MatrixXd(factors->lu.solve(Eigen::MatrixXd(matrix)));
    return;
  }
  if (n_columns == 1) {
    Eigen::Map<Eigen::VectorXd> vector(values.data(), std::ssize(values));
    vector = Eigen::VectorXd(factors->ldlt.solve(vector));
    return;
  }
  const Sparse &lower = factors->ldlt.matrixL().nestedExpression();
  const int *places = factors->ldlt.permutationP().indices().data();
  const std::size_t stride = (n_columns + simd_padding - 1) / simd_padding * simd_padding;
  thread_local AlignedVector permuted;
  permuted.assign(size * stride, 0.);
  for (std::size_t row = 0; row < size; ++row)
    std::copy_n(&values[row * n_columns], n_columns,
                &permuted[static_cast<std::size_t>(places[row]) * stride]);
  HOLISTIC_DISPATCH(active_isa(), solve_columns)
  ({size, lower.outerIndexPtr(), lower.innerIndexPtr(), lower.valuePtr(), factors->ldlt.diagonal()},
   permuted.data(), n_columns, stride);
  for (std::size_t row = 0; row < size; ++row)
    std::copy_n(&permuted[static_cast<std::size_t>(places[row]) * stride], n_columns,
                &values[row * n_columns]);
}

} // namespace holistic
